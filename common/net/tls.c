#include "common/net/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <pthread.h>

#include "common/net/address.h"

static SSL_CTX *new_context(const char *ca_file)
{
    SSL_CTX *context = must(SSL_CTX_new(TLS_client_method()));
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE);
    SSL_CTX_set_default_passwd_cb_userdata(context, ""); /* never prompt for a passphrase */
    if (ca_file ? SSL_CTX_load_verify_file(context, ca_file)
                : SSL_CTX_set_default_verify_paths(context))
        return context;
    SSL_CTX_free(context);
    return NULL;
}

/* Loading certificates is slow, and a process trusts one set, so all sessions share a context. */
static SSL_CTX *shared_context(const char *ca_file)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static SSL_CTX *shared;
    pthread_mutex_lock(&lock);
    SSL_CTX *context = shared = shared ? shared : new_context(ca_file);
    pthread_mutex_unlock(&lock);
    return context;
}

/* Read for each session, so that a renewed certificate needs no restart. */
static bool load_identity(SSL *tls, struct tls_files files, struct error *error)
{
    const char *key = files.key ? files.key : files.certificate;
    if (!SSL_use_certificate_chain_file(tls, files.certificate))
        return fail(error, ERROR_MISCONFIGURED, "%s holds no PEM certificate", files.certificate);
    if (!SSL_use_PrivateKey_file(tls, key, SSL_FILETYPE_PEM) || !SSL_check_private_key(tls))
        return fail(error, ERROR_MISCONFIGURED, "%s does not hold the unencrypted key of %s", key,
                    files.certificate);
    return true;
}

static bool is_address(const char *host)
{
    return address_parse(bytes_of(host), &(struct address){0});
}

SSL *tls_new(int socket, const char *host, struct tls_files files, struct error *error)
{
    SSL_CTX *context = shared_context(files.ca);
    if (!context) {
        error_set(error, ERROR_MISCONFIGURED, "%s holds no PEM certificate",
                  files.ca ? files.ca : "the system's store");
        return NULL;
    }
    SSL *tls = must(SSL_new(context));
    if (files.certificate && !load_identity(tls, files, error)) {
        SSL_free(tls);
        return NULL;
    }
    SSL_set_fd(tls, socket);
    if (!is_address(host))
        SSL_set_tlsext_host_name(tls, host);
    return tls;
}

bool tls_peer_is(const SSL *tls, const char *host)
{
    X509 *certificate = SSL_get0_peer_certificate(tls);
    if (!certificate)
        return false;
    if (is_address(host))
        return X509_check_ip_asc(certificate, host, 0) == 1;
    return X509_check_host(certificate, host, 0, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS, NULL) == 1;
}

static const char *meaning_of_refusal(int reason)
{
    switch (reason) {
    case SSL_R_TLSV13_ALERT_CERTIFICATE_REQUIRED:
        return "it wants a client certificate";
    case SSL_R_SSLV3_ALERT_HANDSHAKE_FAILURE:
        return "it wants a client certificate, or other ciphers";
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
    case SSL_R_SSLV3_ALERT_BAD_CERTIFICATE:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_UNKNOWN:
    case SSL_R_SSLV3_ALERT_UNSUPPORTED_CERTIFICATE:
        return "it refuses our client certificate";
    case SSL_R_WRONG_VERSION_NUMBER:
        return "it does not speak TLS";
    default:
        return NULL;
    }
}

void tls_explain(const SSL *tls, struct error *error)
{
    long verdict = SSL_get_verify_result(tls);
    unsigned long failure = ERR_get_error();
    ERR_clear_error();
    const char *refusal = meaning_of_refusal(ERR_GET_REASON(failure));
    const char *reason = ERR_reason_error_string(failure);
    if (verdict != X509_V_OK)
        error_set(error, ERROR_MISCONFIGURED, "its certificate is not trusted: %s",
                  X509_verify_cert_error_string(verdict));
    else if (refusal)
        error_set(error, ERROR_MISCONFIGURED, "%s (%s)", refusal, reason);
    else
        error_set(error, ERROR_UNAVAILABLE, "TLS: %s", reason ? reason : "connection closed");
}
