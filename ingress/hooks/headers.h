#pragma once

#include "common/base/json.h"
#include "ingress/http/request.h"

/*
 * The request's headers as a new JSON object that is safe to store. A header whose name suggests a
 * credential or a signature, or that holds `secret` (which may be NULL), has its value replaced.
 */
json_t *headers_for_storage(struct http_request *request, const char *secret);
