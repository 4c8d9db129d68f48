#include "ingress/api/api.h"

bool api_serve(struct api_stores stores, struct http_request *request)
{
    (void)stores;
    http_set_error(request, 404, "NOT_FOUND", "there is no such route");
    return false;
}
