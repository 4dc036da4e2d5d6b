// `bilayer code design --ladder`: an ensemble file again, with a ladder designed for it.
#pragma once
#include "base/options.h"

bool design_ladder(const arguments *given, const char *out_path, failure *why);
