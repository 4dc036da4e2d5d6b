// Soft bits, as the channel hands them to the decoders: log(P(0) / P(1)) * LLR_UNIT in an int16_t.
#pragma once

enum { LLR_UNIT = 32, LLR_CERTAIN = 32767 };
