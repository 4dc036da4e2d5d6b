// The secret that lets a monitor's visitor change the testbed.
#pragma once
#include "base/error.h"

enum { TOKEN_SIZE = 33 };

// It follows from the control key, so it outlives a restart of the monitor and reveals no key.
bool token_derive(const char *keys, char token[TOKEN_SIZE], failure *why);
bool token_matches(const char token[TOKEN_SIZE], const char *offered); // in constant time
