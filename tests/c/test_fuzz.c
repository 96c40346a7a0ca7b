/* The fuzz target on seeded bytes, with any compiler. `test_fuzz FIRST COUNT` runs other seeds. */
#include "fuzz.h"
#include "support.h"
#include <stdio.h>

static void run_seed(uint32_t seed) {
    uint8_t bytes[256];
    uint64_t state = seed;
    for (int i = 0; i < COUNT(bytes); i++) {
        state = (state ^ state >> 29) * 6364136223846793005u + 1442695040888963407u;
        bytes[i] = (uint8_t)(state >> 56);
    }
    fprintf(stderr, "seed %u\n", seed);
    LLVMFuzzerTestOneInput(bytes, sizeof bytes);
}

int main(int argc, char **argv) {
    const int first = argc == 3 ? atoi(argv[1]) : 0, count = argc == 3 ? atoi(argv[2]) : 75;
    for (int seed = first; seed < first + count; seed++)
        run_seed((uint32_t)seed);
    return exit_status();
}
