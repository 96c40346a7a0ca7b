/* Propose atoms from the peaks of a span's spectrum. */
#ifndef PYRT_SCAN_H
#define PYRT_SCAN_H

#include "fit/frame.h"
#include "fit/noise_floor.h"
#include "fit/pursuit/window_table.h"

enum { PYRT_SCAN_PEAKS = 8 };

typedef struct {
    pyrt_span span;
    pyrt_shape shape;
    float energy;   /* an estimate */
    float required; /* with less energy than this, an atom would be fitting noise */
} pyrt_candidate;

typedef struct {
    pyrt_window_table table;
    pyrt_noise_floor floor;
    float *padded, *power, *re[PYRT_MAX_CHANNELS], *im[PYRT_MAX_CHANNELS];
    int *bins;
} pyrt_scanner;

/* The transform's size for a span: padded by 1.5 to 3. */
static inline int pyrt_scan_size(int length) { return pyrt_max(pyrt_next_pow2(length + length / 2), 64); }

/* [main] */
void pyrt_scanner_init(pyrt_scanner *self, pyrt_arena *arena, const pyrt_frame *frame);
/* [audio] Up to `most` well-separated peaks of like strength in the span with this index, strongest first.
   `tonal_cycles` is as for pyrt_noise_floor_required(). Returns how many. */
int pyrt_scan(pyrt_scanner *self, const pyrt_frame *frame, int index, double tonal_cycles, int most,
              pyrt_candidate found[PYRT_SCAN_PEAKS]);

#endif
