/* Takes API calls from the event loop to threads of their own, and answers them when it may. */
#pragma once

#include "ingress/directory.h"
#include "ingress/http/request.h"

struct api_dispatcher;

struct api_dispatcher *api_dispatcher_open(struct event_base *base, struct directory *directory);
void api_dispatcher_serve(struct api_dispatcher *dispatcher, struct http_request *request);
void api_dispatcher_close(struct api_dispatcher *dispatcher);
