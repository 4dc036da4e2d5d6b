// The subcommands of `bilayer`: one for each src/cli/cmd_NAME.c, listed by the build.
#pragma once
#include "topology/from_arguments.h"

extern const command *const all_commands[]; // ends with NULL
