#include "net/tls_pipe.h"

#include "base/memory.h"

#include <openssl/err.h>
#include <pthread.h>
#include <string.h>

static int take_input(BIO *bio, char *into, size_t room, size_t *taken) {
    tls_pipe *self = BIO_get_data(bio);
    BIO_clear_retry_flags(bio);
    *taken = room < self->input_size ? room : self->input_size;
    if (*taken == 0) {
        BIO_set_retry_read(bio);
        return 0;
    }
    memcpy(into, self->input, *taken);
    self->input += *taken;
    self->input_size -= *taken;
    return 1;
}

static int keep_output(BIO *bio, const char *bytes, size_t size, size_t *kept) {
    byte_buffer *output = &((tls_pipe *)BIO_get_data(bio))->output;
    output->bytes = memory_grow(output->bytes, output->size + size, &output->capacity, 1);
    memcpy(output->bytes + output->size, bytes, size);
    output->size += size;
    *kept = size;
    return 1;
}

static long control(BIO *bio, int request, long number, void *pointer) {
    (void)bio, (void)number, (void)pointer;
    return request == BIO_CTRL_FLUSH;
}

static BIO_METHOD *method;

static void create_method(void) {
    method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "bilayer pipe");
    if (!method)
        return;
    BIO_meth_set_read_ex(method, take_input);
    BIO_meth_set_write_ex(method, keep_output);
    BIO_meth_set_ctrl(method, control);
}

bool tls_pipe_open(tls_pipe *self, SSL_CTX *context, bool client) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_method);
    self->ssl = SSL_new(context);
    BIO *bio = self->ssl && method ? BIO_new(method) : NULL;
    if (!bio)
        return false;
    BIO_set_data(bio, self);
    BIO_set_init(bio, 1);
    SSL_set_bio(self->ssl, bio, bio);
    if (client)
        SSL_set_connect_state(self->ssl);
    else
        SSL_set_accept_state(self->ssl);
    return true;
}

void tls_pipe_clear(tls_pipe *self) {
    SSL_free(self->ssl);
    free(self->output.bytes);
}

const char *tls_pipe_problem(const tls_pipe *self) {
    int code = ERR_GET_REASON(ERR_peek_error());
    const char *reason = tls_last_error();
    long verdict = SSL_get_verify_result(self->ssl);
    if (verdict == X509_V_ERR_CERT_HAS_EXPIRED || verdict == X509_V_ERR_CERT_NOT_YET_VALID)
        return "its certificate, or the authority's, is not valid at this machine's date";
    if (verdict != X509_V_OK)
        return "its certificate is not from this testbed; use keys from one 'bilayer keys' folder";
    switch (code) {
    case SSL_R_PEER_DID_NOT_RETURN_A_CERTIFICATE:
        return "it showed no certificate";
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
        return "it holds the keys of another testbed";
    case SSL_R_WRONG_VERSION_NUMBER:
    case SSL_R_UNSUPPORTED_PROTOCOL:
    case SSL_R_HTTP_REQUEST:
        return "it does not speak TLS 1.3";
    default:
        return reason;
    }
}
