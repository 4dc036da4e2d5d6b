// The program bilayer-relay.
#pragma once
#include "base/options.h"

extern const command relay_daemon;
