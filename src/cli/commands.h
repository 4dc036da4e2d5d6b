// The subcommands of `bilayer`: one for each src/cli/cmd_NAME.c, listed by the build.
#pragma once
#include "base/options.h"

extern const command *const all_commands[]; // ends with NULL

#define JSON_OPTION \
    { "json", NULL, "Print one JSON object on stdout" }
#define SET_OPTION \
    { "set", "KEY=VALUE", "Override a topology key, such as nodes.src.to.dst.snr_db=2" }
