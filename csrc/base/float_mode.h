/* Denormal numbers are many times slower, so audio calls flush them and then restore the caller's mode. */
#ifndef PYRT_FLOAT_MODE_H
#define PYRT_FLOAT_MODE_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
/* Flush to zero, denormals are zero, round to nearest, every exception masked. */
#ifdef __MINGW32__
/* MinGW's sines and logarithms use the x87 unit, whose control word goes in the upper half. */
#define PYRT_AUDIO_FLOAT_MODE (0x037Full << 32 | 0x9FC0u)
static inline uint64_t pyrt_float_mode(void) {
    uint16_t control;
    __asm__ volatile("fnstcw %0" : "=m"(control));
    return (uint64_t)control << 32 | _mm_getcsr();
}
static inline void pyrt_set_float_mode(uint64_t mode) {
    const uint16_t control = (uint16_t)(mode >> 32);
    __asm__ volatile("fldcw %0" ::"m"(control) : "memory");
    _mm_setcsr((unsigned)mode);
}
#else
#define PYRT_AUDIO_FLOAT_MODE 0x9FC0u
static inline uint64_t pyrt_float_mode(void) { return _mm_getcsr(); }
static inline void pyrt_set_float_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }
#endif
#elif defined(__aarch64__)
#define PYRT_AUDIO_FLOAT_MODE (1u << 24)
static inline uint64_t pyrt_float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
static inline void pyrt_set_float_mode(uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" ::"r"(mode) : "memory");
}
#else
#define PYRT_AUDIO_FLOAT_MODE 0u
static inline uint64_t pyrt_float_mode(void) { return 0; }
static inline void pyrt_set_float_mode(uint64_t mode) { (void)mode; }
#endif

/* Returns the mode to hand to pyrt_set_float_mode() afterwards. */
static inline uint64_t pyrt_flush_denormals(void) {
    uint64_t before = pyrt_float_mode();
    pyrt_set_float_mode(PYRT_AUDIO_FLOAT_MODE);
    return before;
}

#endif
