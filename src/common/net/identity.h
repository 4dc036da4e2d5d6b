// One file that holds all that a party needs: its key, its certificate and the authority's.
#pragma once
#include "base/error.h"

#include <openssl/ssl.h>

#define AUTHORITY_NAME "@authority"

enum { PEER_NAME_SIZE = 80 };

typedef struct {
    EVP_PKEY *key;
    X509 *certificate;
    X509 *authority;
} identity;

// The file of a node, of CONTROL_NAME or of AUTHORITY_NAME. The caller frees it.
char *identity_path(const char *folder, const char *name);
bool identity_exists(const char *folder, const char *name);
// Checks that the parts belong together and to `name`. Clear `self` whatever the result.
// `folder` may also be the party's own, with the file directly in it.
bool identity_load(identity *self, const char *folder, const char *name, failure *why);
bool identity_save(const identity *self, const char *folder, const char *name, failure *why);
void identity_clear(identity *self);

// False when the certificate has no name of a sane length.
bool certificate_name(const X509 *certificate, char name[PEER_NAME_SIZE]);
// TLS 1.3 that shows this identity and demands one from the same authority.
SSL_CTX *identity_tls_context(const char *folder, const char *name, failure *why);
// OpenSSL's reason for its last failure on this thread, which it then forgets.
const char *tls_last_error(void);
