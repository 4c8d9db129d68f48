/* The certificate authorities that https trusts. Private to workers/http. */
#pragma once

#include <curl/curl.h>

/* Has the handle trust the system's, or those that SSL_CERT_FILE and SSL_CERT_DIR name. */
void trust_apply(CURL *handle);

/* Why the handle's last transfer refused the server's certificate. */
const char *trust_explain(CURL *handle);
