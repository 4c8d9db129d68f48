/* Serves the console: its files under /console/, and its one page wherever else a browser goes. */
#pragma once

#include "ingress/http/request.h"

/* Sets the response and returns true, if the request is for the console. */
bool console_serve(struct http_request *request);
