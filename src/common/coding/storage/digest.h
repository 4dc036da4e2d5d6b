// Names for contents: the first 128 bits of SHA-256, in hex.
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { DIGEST_TEXT_SIZE = 33 };

typedef struct code_digest code_digest;

code_digest *code_digest_start(void);
void code_digest_bytes(code_digest *self, const void *bytes, size_t size);
void code_digest_number(code_digest *self, uint64_t number);
// Also frees the digest.
void code_digest_finish(code_digest *self, char text[DIGEST_TEXT_SIZE]);
