// Writes a bundle, its keys and its compose files into a folder.
#pragma once
#include "cli/compose/services.h"

// Keeps the keys and results that are there, and refuses to overwrite a file that is not its own.
bool compose_folder_write(const char *folder, const bundle *testbed, const container_setup *setup,
                          failure *why);
