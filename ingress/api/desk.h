/* Takes API calls from the event loop to threads of their own, and answers them when it may. */
#pragma once

#include "ingress/directory.h"
#include "ingress/http/request.h"

struct api_desk;

struct api_desk *api_desk_open(struct event_base *base, struct directory *directory);
void api_desk_serve(struct api_desk *desk, struct http_request *request);
void api_desk_close(struct api_desk *desk);
