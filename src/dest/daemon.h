// The program bilayer-dest.
#pragma once
#include "base/options.h"

extern const command dest_daemon;
