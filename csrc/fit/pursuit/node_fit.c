/* An atom is the real part of (a - i b) times its wave. */
#include "fit/pursuit/node_fit.h"
#include "fit/gauss_newton.h"
#include "fit/tuning.h"

/* Near DC an atom is much like its image, and a reading's small error would grow into a large weight. */
static const double RIDGE = 1e-4;

void pyrt_node_fit_shape(const pyrt_node_band *band, pyrt_shape *shape, pyrt_node_wave *wave) {
    const double lowest = pyrt_maxf((float)(band->carrier - NODE_MAX_DETUNING_CYCLES), MIN_CYCLES);
    const double highest = pyrt_minf((float)(band->carrier + NODE_MAX_DETUNING_CYCLES), (float)band->highest);
    shape->cycles = shape->cycles > lowest ? (shape->cycles < highest ? shape->cycles : highest) : lowest;
    const float max_sweep = pyrt_minf(max_live_sweep_cycles(shape->cycles), NODE_MAX_SWEEP_CYCLES);
    shape->sweep = pyrt_clampf(shape->sweep, -max_sweep, max_sweep);
    shape->slope = pyrt_clampf(shape->slope, -NODE_MAX_SLOPE_NEPERS, NODE_MAX_SLOPE_NEPERS);
    const pyrt_node_shape baseband = {shape->slope, (float)(shape->cycles - band->carrier), shape->sweep,
                                      pyrt_pivot_of(shape)};
    band->kernels->node->wave(band->quadrature, band->coupling, &baseband, wave);
}

void pyrt_node_fit_project(pyrt_node_band *band, const pyrt_node_wave *wave, pyrt_fitted *atom) {
    const double energy = wave->energy[0], keep = 1 - RIDGE;
    const double image_re = keep * wave->image_re[0], image_im = keep * wave->image_im[0];
    const double inverse = 2 / (energy * energy - image_re * image_re - image_im * image_im);
    atom->energy = 0;
    for (int channel = 0; channel < band->channels; channel++) {
        band->kernels->node->dots(wave, band->nodes + channel, band->dots + channel);
        const double re = band->dots[channel].re[0], im = band->dots[channel].im[0];
        const double a = ((energy - image_re) * re + image_im * im) * inverse;
        const double b = -((energy + image_re) * im + image_im * re) * inverse;
        atom->a[channel] = (float)a;
        atom->b[channel] = (float)b;
        atom->energy += a * re - b * im;
    }
}

typedef struct {
    pyrt_node_band *band;
    pyrt_node_wave *wave;
} node_problem;

static bool linearize(void *state, const pyrt_fitted *atom, pyrt_local_model *model) {
    const pyrt_node_band *band = ((node_problem *)state)->band;
    const pyrt_node_wave *wave = ((node_problem *)state)->wave;
    float power = 0, square_re = 0, square_im = 0, re[3] = {0}, im[3] = {0};
    for (int channel = 0; channel < band->channels; channel++) {
        const float a = atom->a[channel], b = atom->b[channel];
        power += (a * a + b * b) / 2;
        square_re += (a * a - b * b) / 2;
        square_im -= a * b;
        for (int i = 1; i < 3; i++) {
            re[i] += a * band->dots[channel].re[i] - b * band->dots[channel].im[i];
            im[i] += a * band->dots[channel].im[i] + b * band->dots[channel].re[i];
        }
    }
    /* These are the atom's inner products with itself, for each power of the time. */
    float in_phase[PYRT_NODES], quadrature[PYRT_NODES], cross[PYRT_NODES];
    for (int i = 0; i < PYRT_NODES; i++) {
        const float image = square_re * wave->image_re[i] - square_im * wave->image_im[i];
        in_phase[i] = power * wave->energy[i] + image;
        quadrature[i] = power * wave->energy[i] - image;
        cross[i] = -square_re * wave->image_im[i] - square_im * wave->image_re[i];
    }
    *model = (pyrt_local_model){.pivot = pyrt_pivot_of(&atom->shape),
                                .gradient = {re[1] - in_phase[1], im[1] - cross[1], im[2] - cross[2]},
                                .matrix = {{in_phase[0], cross[0], in_phase[1], cross[1], cross[2]},
                                           {cross[0], quadrature[0], cross[1], quadrature[1], quadrature[2]},
                                           {in_phase[1], cross[1], in_phase[2], cross[2], cross[3]},
                                           {cross[1], quadrature[1], cross[2], quadrature[2], quadrature[3]},
                                           {cross[2], quadrature[2], cross[3], quadrature[3], quadrature[4]}},
                                .scale = 1};
    return power > 0;
}

static bool try_step(void *state, pyrt_fitted *trial, double min_energy) {
    const node_problem *problem = state;
    pyrt_node_wave wave;
    pyrt_node_fit_shape(problem->band, &trial->shape, &wave);
    pyrt_node_fit_project(problem->band, &wave, trial);
    if (!(trial->energy > min_energy))
        return false;
    *problem->wave = wave;
    return true;
}

int pyrt_node_fit_refine(pyrt_node_band *band, pyrt_node_wave *wave, pyrt_fitted *atom, int steps,
                         double min_gain) {
    node_problem state = {band, wave};
    return pyrt_gauss_newton(&(pyrt_fit_problem){&state, linearize, try_step}, atom, steps, min_gain);
}
