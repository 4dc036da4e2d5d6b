#include "cli/live/token.h"

#include "net/identity.h"
#include "net/net.h"

#include <openssl/hmac.h>
#include <string.h>

bool token_derive(const char *keys, char token[TOKEN_SIZE], failure *why) {
    static const unsigned char purpose[] = "bilayer monitor token";
    identity control = {0};
    unsigned char *secret = NULL, digest[EVP_MAX_MD_SIZE];
    bool loaded = identity_load(&control, keys, CONTROL_NAME, why);
    int size = loaded ? i2d_PrivateKey(control.key, &secret) : 0;
    bool derived =
        size > 0 && HMAC(EVP_sha256(), secret, size, purpose, sizeof purpose - 1, digest, NULL);
    for (size_t i = 0; derived && i < TOKEN_SIZE / 2; i++)
        snprintf(token + 2 * i, 3, "%02x", digest[i]);
    OPENSSL_clear_free(secret, size > 0 ? (size_t)size : 0);
    identity_clear(&control);
    return derived || (loaded && fail_run(why, "cannot derive the token: %s", tls_last_error()));
}

bool token_matches(const char token[TOKEN_SIZE], const char *offered) {
    return strlen(offered) == TOKEN_SIZE - 1 && CRYPTO_memcmp(token, offered, TOKEN_SIZE - 1) == 0;
}
