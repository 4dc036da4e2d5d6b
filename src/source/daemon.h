// The program bilayer-source.
#pragma once
#include "base/options.h"

extern const command source_daemon;
