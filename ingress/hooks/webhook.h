/* A webhook's way through the ingress: verified, stored, and only then answered. */
#pragma once

#include "ingress/hooks/hook.h"
#include "ingress/hooks/rejections.h"
#include "ingress/store.h"

struct webhooks {
    struct directory *directory;
    struct store *store;
    struct rejections rejections;
};

/* Takes charge of the request if its path is a webhook's. Returns whether it did. */
bool webhook_take(struct webhooks *webhooks, struct http_request *request);
