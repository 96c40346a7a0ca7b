/* Propose atoms from the peaks of a span's spectrum. */
#ifndef PYRT_SCAN_H
#define PYRT_SCAN_H

#include "fit/frame.h"
#include "fit/noise_floor.h"
#include "fit/pursuit/window_table.h"

enum { PYRT_SCAN_PEAKS = 8 };

typedef struct {
    pyrt_shape shape;
    float energy;     /* an estimate */
    float min_energy; /* with less energy than this, an atom would be fitting noise */
} pyrt_candidate;

/* How far the search of one span has come. */
typedef struct {
    pyrt_candidate found[PYRT_SCAN_PEAKS]; /* those not yet tried, with the strongest last */
    int count;
    bool stale;
    double tonal_cycles; /* as for pyrt_noise_floor_measure() */
    double initial_energy;
    double energy;            /* roughly what is left in the bins that are searched */
    double unsearched_energy; /* what lies in the other bins */
} pyrt_span_search;

typedef struct {
    pyrt_window_table table;
    pyrt_noise_floor floor;
    pyrt_spectra *spectra;
    int bins;      /* the number that were measured */
    bool narrowed; /* pyrt_scanner_narrow() has measured the floor of these bins */
    float *power;
    int *peaks;
    float *peak_bins, *peak_powers; /* of those that stand above the noise */
} pyrt_scanner;

/* [main] For transforms of up to `size` points. */
void pyrt_scanner_init(pyrt_scanner *self, pyrt_arena *arena, int size);

/* The rest are for the audio thread. */

/* Measure the first bins of a spectrum: all size / 2 of them, or as many as pyrt_scanner_narrow() gave. */
void pyrt_scanner_measure(pyrt_scanner *self, const pyrt_frame *frame, pyrt_spectra *spectra, int bins);
/* Before any atom is fitted, drop the bins above the strong peaks, and return how many are left. */
int pyrt_scanner_narrow(pyrt_scanner *self, const pyrt_frame *frame);
/* Straight after that: the energy that an atom would find in the quietest band up to this bin. */
double pyrt_scanner_quietest(const pyrt_scanner *self, int bins);
double pyrt_scanner_energy(const pyrt_scanner *self, const pyrt_frame *frame);
/* Find up to `max_atoms` well-separated peaks of like strength, for the span with this
   index. */
void pyrt_scanner_propose(pyrt_scanner *self, const pyrt_frame *frame, int index, pyrt_span_search *search,
                          int max_atoms);

#endif
