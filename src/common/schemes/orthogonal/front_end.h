// Sends a node's signals on its separate links: at once, or under `air` when their slot is over.
#pragma once
#include "node/front_end.h"

extern const front_end orthogonal_front_end;
