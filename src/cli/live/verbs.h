// The changes that `bilayer ctl` has words for.
#pragma once
#include "cli/live/remote.h"

// The change that the operands stand for; the first is set, link, down, up or pace, and there are
// as many as it takes.
document *verbs_read(remote *testbed, const arguments *given, failure *why);
