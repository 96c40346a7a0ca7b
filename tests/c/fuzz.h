/* The fuzz target. It reads any bytes as settings and a script of sounds, and aborts on a wrong result. */
#ifndef PYRT_TEST_FUZZ_H
#define PYRT_TEST_FUZZ_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
