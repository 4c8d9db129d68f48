/*
 * Left to itself, libcurl parses the system's whole bundle for each new connection, and keeps a
 * copy with each. So all connections share one store.
 */
#include "workers/http/trust.h"

#include <openssl/ssl.h>
#include <pthread.h>

#include "common/base/basics.h"

static X509_STORE *authorities;

static void load_authorities(void)
{
    authorities = must(X509_STORE_new());
    X509_STORE_set_default_paths(authorities);
    X509_STORE_set_flags(authorities, X509_V_FLAG_PARTIAL_CHAIN); /* as libcurl does */
}

static CURLcode share_authorities(CURL *handle, void *context, void *unused)
{
    (void)handle, (void)unused;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_authorities);
    return SSL_CTX_set1_verify_cert_store(context, authorities) ? CURLE_OK : CURLE_OUT_OF_MEMORY;
}

void trust_apply(CURL *handle)
{
    /* A libcurl that is not built on OpenSSL keeps to its own ways. */
    if (!text_starts_with(curl_version_info(CURLVERSION_NOW)->ssl_version, "OpenSSL"))
        return;
    curl_easy_setopt(handle, CURLOPT_SSL_CTX_FUNCTION, share_authorities);
    curl_easy_setopt(handle, CURLOPT_CAINFO, NULL);
    curl_easy_setopt(handle, CURLOPT_CAPATH, NULL);
}

const char *trust_explain(CURL *handle)
{
    long result = X509_V_OK;
    curl_easy_getinfo(handle, CURLINFO_SSL_VERIFYRESULT, &result);
    /* libcurl checks the name itself, once OpenSSL has accepted the chain, and sets no reason. */
    return result == X509_V_OK || result == X509_V_ERR_UNSPECIFIED
               ? "it is not for the URL's host"
               : X509_verify_cert_error_string(result);
}
