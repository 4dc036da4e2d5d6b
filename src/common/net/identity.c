#include "net/identity.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <string.h>

#define VERSION_PREFIX "bilayer identity "
#define VERSION_LINE VERSION_PREFIX "1\n"

enum { MAX_FILE_BYTES = 64 << 10, MAX_CHAIN_BYTES = 8 << 10 };

const char *tls_last_error(void) {
    const char *reason = ERR_reason_error_string(ERR_peek_error());
    ERR_clear_error();
    return reason ? reason : "unknown TLS error";
}

char *identity_path(const char *folder, const char *name) {
    if (name[0] == '@')
        return string_format("%s/%s/identity.pem", folder, name + 1);
    return string_format("%s/nodes/%s/identity.pem", folder, name);
}

bool identity_exists(const char *folder, const char *name) {
    char *path = identity_path(folder, name);
    bool found = file_exists(path);
    free(path);
    return found;
}

void identity_clear(identity *self) {
    EVP_PKEY_free(self->key);
    X509_free(self->certificate);
    X509_free(self->authority);
    *self = (identity){0};
}

bool certificate_name(const X509 *certificate, char name[PEER_NAME_SIZE]) {
    const X509_NAME *subject = X509_get_subject_name(certificate);
    int index = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
    const X509_NAME_ENTRY *entry = index < 0 ? NULL : X509_NAME_get_entry(subject, index);
    unsigned char *text = NULL;
    int length = entry ? ASN1_STRING_to_UTF8(&text, X509_NAME_ENTRY_get_data(entry)) : 0;
    bool sane = length > 0 && length < PEER_NAME_SIZE - 1 && !memchr(text, 0, (size_t)length);
    if (sane)
        snprintf(name, PEER_NAME_SIZE, "%.*s", length, (const char *)text);
    OPENSSL_free(text);
    return sane;
}

// The authority that signed the certificate is trusted as it is, though another may have signed it
// in turn. Trusting that root instead would let in all whom the root has ever vouched for.
static bool trust_authority(X509_STORE *store, const identity *own) {
    return X509_STORE_add_cert(store, own->authority) &&
           X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
}

// Judges the certificate as a peer will. A node both dials and listens, and a control client dials.
static bool check_use(const identity *self, int purpose, failure *why) {
    X509_STORE *store = X509_STORE_new();
    X509_STORE_CTX *check = X509_STORE_CTX_new();
    bool begun = store && check && trust_authority(store, self) &&
                 X509_STORE_CTX_init(check, store, self->certificate, NULL) &&
                 X509_STORE_CTX_set_purpose(check, purpose);
    bool usable =
        begun ? X509_verify_cert(check) == 1 ||
                    fail_input(why,
                               "peers would refuse its certificate as a TLS %s's: %s; "
                               "have it made again",
                               purpose == X509_PURPOSE_SSL_CLIENT ? "client" : "server",
                               X509_verify_cert_error_string(X509_STORE_CTX_get_error(check)))
              : fail_run(why, "cannot check its certificate: %s", tls_last_error());
    X509_STORE_CTX_free(check);
    X509_STORE_free(store);
    ERR_clear_error();
    return usable;
}

static bool parse(identity *self, const char *text, const char *name, failure *why) {
    text += strspn(text, " \t\n");
    if (strncmp(text, VERSION_PREFIX, strlen(VERSION_PREFIX)) != 0)
        return fail_input(why, "it is not a bilayer key; make keys with 'bilayer keys'");
    if (strtoul(text + strlen(VERSION_PREFIX), NULL, 10) != 1)
        return fail_input(why, "its format is not version 1; it needs a newer bilayer");
    BIO *reader = BIO_new_mem_buf(text, -1);
    char no_password[] = "";
    self->key = PEM_read_bio_PrivateKey(reader, NULL, NULL, no_password);
    self->certificate = PEM_read_bio_X509(reader, NULL, NULL, no_password);
    self->authority = PEM_read_bio_X509(reader, NULL, NULL, no_password);
    BIO_free(reader);
    char owner[PEER_NAME_SIZE];
    bool whole = self->key && self->certificate && self->authority &&
                 X509_check_private_key(self->certificate, self->key) == 1 &&
                 certificate_name(self->certificate, owner);
    bool vouched = whole && X509_verify(self->certificate, X509_get0_pubkey(self->authority)) == 1;
    ERR_clear_error();
    if (!whole)
        return fail_input(why, "it is damaged; copy it again, or remove it and run 'bilayer keys'");
    if (!vouched)
        return fail_input(why, "it is damaged, or its second certificate did not sign its first; "
                               "an intermediate authority's certificate goes before the root's");
    if (strcmp(owner, name) != 0)
        return fail_input(why, "it is the key of %s, not of %s", owner, name);
    return strcmp(name, AUTHORITY_NAME) == 0 ||
           (check_use(self, X509_PURPOSE_SSL_CLIENT, why) &&
            (name[0] == '@' || check_use(self, X509_PURPOSE_SSL_SERVER, why)));
}

static char *find_file(const char *folder, const char *name) {
    char *alone = string_format("%s/identity.pem", folder);
    if (!identity_exists(folder, name) && file_exists(alone))
        return alone;
    free(alone);
    return identity_path(folder, name);
}

bool identity_load(identity *self, const char *folder, const char *name, failure *why) {
    *self = (identity){0};
    char *path = find_file(folder, name);
    char *text = text_read(path, MAX_FILE_BYTES, why);
    bool done = text && (parse(self, text, name, why) || fail_within(why, "%s", path));
    if (text)
        OPENSSL_cleanse(text, strlen(text));
    else
        failure_prefix(why, "no key for %s ('bilayer keys TOPOLOGY --out DIR' makes it)", name);
    free(text);
    free(path);
    return done;
}

// Creates the file's folders below `folder`, for their owner alone.
static bool create_private_folders(const char *folder, char *path, failure *why) {
    bool done = true;
    for (char *slash = path + strlen(folder); done && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        done = folder_create(path, 0700, why);
        *slash = '/';
    }
    return done;
}

bool identity_save(const identity *self, const char *folder, const char *name, failure *why) {
    BIO *writer = BIO_new(BIO_s_secmem());
    if (!writer || BIO_puts(writer, VERSION_LINE) <= 0 ||
        !PEM_write_bio_PrivateKey(writer, self->key, NULL, NULL, 0, NULL, NULL) ||
        !PEM_write_bio_X509(writer, self->certificate) ||
        !PEM_write_bio_X509(writer, self->authority)) {
        BIO_free(writer);
        return fail_run(why, "cannot encode the key of %s: %s", name, tls_last_error());
    }
    char *text = NULL, *path = identity_path(folder, name);
    size_t size = (size_t)BIO_get_mem_data(writer, &text);
    bool done =
        create_private_folders(folder, path, why) && file_write(path, text, size, 0600, why);
    free(path);
    BIO_free(writer);
    return done;
}

static bool configure(SSL_CTX *context, const identity *own) {
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    SSL_CTX_set_verify_depth(context, 0);
    SSL_CTX_set_max_cert_list(context, MAX_CHAIN_BYTES);
    SSL_CTX_set_mode(context, SSL_MODE_NO_AUTO_CHAIN);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    return SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) &&
           SSL_CTX_set_ciphersuites(context,
                                    "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256") &&
           SSL_CTX_set1_groups_list(context, "X25519:P-256") &&
           SSL_CTX_set_num_tickets(context, 0) &&
           trust_authority(SSL_CTX_get_cert_store(context), own) &&
           SSL_CTX_use_certificate(context, own->certificate) &&
           SSL_CTX_use_PrivateKey(context, own->key);
}

SSL_CTX *identity_tls_context(const char *folder, const char *name, failure *why) {
    identity own;
    SSL_CTX *context = NULL;
    if (identity_load(&own, folder, name, why)) {
        context = SSL_CTX_new(TLS_method());
        if (!context || !configure(context, &own)) {
            failure_set(why, STATUS_FAILED, "cannot set up TLS: %s", tls_last_error());
            SSL_CTX_free(context);
            context = NULL;
        }
    }
    identity_clear(&own);
    return context;
}
