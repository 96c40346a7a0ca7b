/* Complex arithmetic without the library's checks for infinity, which make it many times slower. */
#ifndef PYRT_PHASOR_H
#define PYRT_PHASOR_H

#include <complex.h>
#include <math.h>

static inline double complex pyrt_complex(double re, double im) { return __builtin_complex(re, im); }
static inline double complex pyrt_phasor(double radians) { return pyrt_complex(cos(radians), sin(radians)); }
static inline double pyrt_norm(double complex z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }

/* The product. */
static inline double complex pyrt_turn(double complex a, double complex b) {
    return pyrt_complex(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

#endif
