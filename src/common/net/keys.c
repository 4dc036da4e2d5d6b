#include "net/keys.h"

#include "base/file.h"
#include "base/memory.h"
#include "net/identity.h"
#include "net/net.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// Valid at any date, so that neither a wrong clock nor a long experiment locks a node out.
#define VALID_FROM "19700101000000Z"
#define VALID_UNTIL "99991231235959Z"

static bool add_name_part(X509_NAME *subject, const char *field, const char *value) {
    return X509_NAME_add_entry_by_txt(subject, field, MBSTRING_UTF8, (const unsigned char *)value,
                                      -1, -1, 0);
}

static bool set_subject(X509 *certificate, const char *name) {
    X509_NAME *subject = X509_NAME_new();
    bool done = subject && add_name_part(subject, "O", "bilayer") &&
                add_name_part(subject, "CN", name) && X509_set_subject_name(certificate, subject);
    X509_NAME_free(subject);
    return done;
}

static bool add_extension(X509 *certificate, X509 *issuer, int kind, const char *value) {
    X509V3_CTX context;
    X509V3_set_ctx(&context, issuer, certificate, NULL, NULL, 0);
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, &context, kind, value);
    bool done = extension && X509_add_ext(certificate, extension, -1);
    X509_EXTENSION_free(extension);
    return done;
}

static bool add_extensions(X509 *certificate, X509 *issuer) {
    if (certificate == issuer)
        return add_extension(certificate, issuer, NID_basic_constraints,
                             "critical,CA:TRUE,pathlen:0") &&
               add_extension(certificate, issuer, NID_key_usage, "critical,keyCertSign");
    return add_extension(certificate, issuer, NID_basic_constraints, "critical,CA:FALSE") &&
           add_extension(certificate, issuer, NID_key_usage, "critical,digitalSignature") &&
           add_extension(certificate, issuer, NID_ext_key_usage, "serverAuth,clientAuth") &&
           add_extension(certificate, issuer, NID_authority_key_identifier, "keyid");
}

static bool certify(identity *made, const char *name, const identity *signer) {
    X509 *certificate = made->certificate, *issuer = signer->certificate;
    uint64_t serial = 0;
    return RAND_bytes((unsigned char *)&serial, sizeof serial) == 1 &&
           X509_set_version(certificate, X509_VERSION_3) &&
           ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial | 1) &&
           ASN1_TIME_set_string_X509(X509_getm_notBefore(certificate), VALID_FROM) &&
           ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate), VALID_UNTIL) &&
           set_subject(certificate, name) &&
           X509_set_issuer_name(certificate, X509_get_subject_name(issuer)) &&
           X509_set_pubkey(certificate, made->key) &&
           add_extension(certificate, issuer, NID_subject_key_identifier, "hash") &&
           add_extensions(certificate, issuer) &&
           X509_sign(certificate, signer->key, EVP_sha256()) > 0;
}

// `signer` is `made` itself for the authority.
static bool issue(identity *made, const char *folder, const char *name, const identity *signer,
                  failure *why) {
    made->key = EVP_EC_gen("P-256");
    made->certificate = X509_new();
    if (!made->key || !made->certificate || !certify(made, name, signer) ||
        !X509_up_ref(signer->certificate))
        return fail_run(why, "cannot make a key for %s: %s", name, tls_last_error());
    made->authority = signer->certificate;
    return identity_save(made, folder, name, why);
}

static bool holds_any_key(const char *folder) {
    char *path = string_format("%s/nodes", folder);
    DIR *nodes = opendir(path);
    free(path);
    bool found = identity_exists(folder, CONTROL_NAME);
    if (!nodes)
        return found;
    for (const struct dirent *entry; !found && (entry = readdir(nodes));)
        found = identity_exists(folder, entry->d_name);
    closedir(nodes);
    return found;
}

// Leaves `authority` empty when its key is kept elsewhere: a new one would split the testbed.
static bool open_authority(identity *authority, const char *folder, failure *why) {
    if (identity_exists(folder, AUTHORITY_NAME))
        return identity_load(authority, folder, AUTHORITY_NAME, why);
    return holds_any_key(folder) || issue(authority, folder, AUTHORITY_NAME, authority, why);
}

static bool ensure_key(const char *folder, const char *name, const identity *authority,
                       failure *why) {
    identity own = {0};
    bool done;
    if (identity_exists(folder, name))
        done = identity_load(&own, folder, name, why);
    else if (authority->key)
        done = issue(&own, folder, name, authority, why);
    else
        done = fail_input(why,
                          "cannot add a key for %s: %s lacks authority/identity.pem; run this "
                          "where the keys were first made",
                          name, folder);
    if (done && authority->key && X509_cmp(own.authority, authority->certificate) != 0)
        done = fail_input(why, "the key of %s in %s belongs to another testbed; remove it", name,
                          folder);
    identity_clear(&own);
    return done;
}

bool keys_ensure(const char *folder, const char *const *node_names, size_t count, failure *why) {
    if (!folder_create(folder, 0700, why))
        return false;
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return fail_run(why, "cannot open the folder %s: %s", folder, strerror(errno));
    flock(lock, LOCK_EX); // two first starts must agree on one authority; NFS may have no locks
    identity authority = {0};
    bool done = open_authority(&authority, folder, why) &&
                ensure_key(folder, CONTROL_NAME, &authority, why);
    for (size_t i = 0; done && i < count; i++)
        done = ensure_key(folder, node_names[i], &authority, why);
    identity_clear(&authority);
    close(lock);
    return done;
}
