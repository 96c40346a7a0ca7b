#include "kernels/kernels.h"
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const pyrt_kernels pyrt_kernels_avx2, pyrt_kernels_sse2, pyrt_kernels_neon, pyrt_kernels_wasm,
    pyrt_kernels_plain;

enum { MAX_SETS = 3 };

#if defined(__x86_64__)
#include <cpuid.h>

/* zig's __builtin_cpu_supports() always answers 0, so the processor is asked itself. */
static bool ask_for_avx2(void) {
    const unsigned wanted = bit_FMA | bit_OSXSAVE | bit_AVX, sse_and_avx_state = 6;
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & wanted) != wanted)
        return false;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (a & sse_and_avx_state) == sse_and_avx_state && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
           b & bit_AVX2;
}

/* A virtual machine traps each question, so the answer is kept. */
static bool has_avx2(void) {
    static _Atomic enum { UNKNOWN, NO, YES } answer;
    if (answer == UNKNOWN)
        answer = ask_for_avx2() ? YES : NO;
    return answer == YES;
}
#endif

/* What this processor can run, best first. Returns how many. */
static int usable_sets(const pyrt_kernels *sets[MAX_SETS]) {
    int count = 0;
#if defined(__x86_64__)
    if (has_avx2())
        sets[count++] = &pyrt_kernels_avx2;
    sets[count++] = &pyrt_kernels_sse2;
#elif defined(__aarch64__)
    sets[count++] = &pyrt_kernels_neon;
#elif defined(__wasm_simd128__)
    sets[count++] = &pyrt_kernels_wasm;
#endif
    sets[count++] = &pyrt_kernels_plain;
    return count;
}

const pyrt_kernels *pyrt_kernels_find(const char *name, pyrt_error *error) {
    const pyrt_kernels *sets[MAX_SETS];
    int count = usable_sets(sets);
    const char *setting = name ? "the instruction set" : "PYRT_SIMD";
    if (!name)
        name = getenv("PYRT_SIMD");
    if (!name || !*name)
        return sets[0];
    char choices[64];
    size_t used = 0;
    for (int i = 0; i < count; i++) {
        if (!strcmp(name, sets[i]->name))
            return sets[i];
        used += (size_t)snprintf(choices + used, sizeof choices - used, "%s%s", i ? ", " : "", sets[i]->name);
    }
    return pyrt_fail(error, "%s must be one of %s on this processor, not '%.40s'", setting, choices, name);
}

const char *pyrt_simd(pyrt_error *error) {
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    return kernels ? kernels->name : NULL;
}
