// cli/ is the `bilayer` tool. A command that needs more than one file has a folder beside this one.
//
// The subcommands of `bilayer`: one for each src/cli/commands/NAME.c, listed by the build.
#pragma once
#include "network/from_arguments.h"

extern const command *const all_commands[]; // ends with NULL
