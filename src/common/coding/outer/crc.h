#pragma once
#include <stddef.h>
#include <stdint.h>

// CRC-64/XZ, from any thread.
uint64_t crc64(const void *bytes, size_t size);
