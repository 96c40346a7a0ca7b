/* An atom is the real part of (a - i b) times its wave. */
#include "fit/pursuit/node_fit.h"
#include "fit/step.h"

/* Beyond these, the polynomial through the nodes is no sinusoid, and swings wide at the span's ends. */
static const float FURTHEST = 2, WIDEST_SWEEP = 3; /* cycles; the first from the carrier */
static const float STEEPEST = 8;                   /* nepers */
/* Near DC an atom is much like its image, and a reading's small error would grow into a large weight. */
static const double RIDGE = 1e-4;

void pyrt_node_fit_shape(const pyrt_node_band *band, pyrt_shape *shape, pyrt_node_wave *wave) {
    const double lowest = pyrt_maxf((float)(band->carrier - FURTHEST), PYRT_MIN_CYCLES);
    const double highest = pyrt_minf((float)(band->carrier + FURTHEST), (float)band->highest);
    shape->cycles = shape->cycles > lowest ? (shape->cycles < highest ? shape->cycles : highest) : lowest;
    const float widest = pyrt_minf(pyrt_widest_live_sweep(shape->cycles), WIDEST_SWEEP);
    shape->sweep = pyrt_clampf(shape->sweep, -widest, widest);
    shape->slope = pyrt_clampf(shape->slope, -STEEPEST, STEEPEST);
    const pyrt_node_shape own = {shape->slope, (float)(shape->cycles - band->carrier), shape->sweep,
                                 pyrt_pivot_of(shape)};
    band->kernels->node->wave(band->quadrature, band->coupling, own, wave);
}

void pyrt_node_fit_project(pyrt_node_band *band, const pyrt_node_wave *wave, pyrt_fitted *atom) {
    const double energy = wave->energy[0], keep = 1 - RIDGE;
    const double image_re = keep * wave->image_re[0], image_im = keep * wave->image_im[0];
    const double inverse = 2 / (energy * energy - image_re * image_re - image_im * image_im);
    atom->energy = 0;
    for (int channel = 0; channel < band->channels; channel++) {
        band->kernels->node->dots(wave, band->nodes + channel, band->re[channel], band->im[channel]);
        const double re = band->re[channel][0], im = band->im[channel][0];
        const double a = ((energy - image_re) * re + image_im * im) * inverse;
        const double b = -((energy + image_re) * im + image_im * re) * inverse;
        atom->a[channel] = (float)a;
        atom->b[channel] = (float)b;
        atom->energy += a * re - b * im;
    }
}

static bool linearize(const pyrt_node_band *band, const pyrt_node_wave *wave, const pyrt_fitted *atom,
                      pyrt_local_model *model) {
    float power = 0, square_re = 0, square_im = 0, re[3] = {0}, im[3] = {0};
    for (int channel = 0; channel < band->channels; channel++) {
        const float a = atom->a[channel], b = atom->b[channel];
        power += (a * a + b * b) / 2;
        square_re += (a * a - b * b) / 2;
        square_im -= a * b;
        for (int i = 1; i < 3; i++) {
            re[i] += a * band->re[channel][i] - b * band->im[channel][i];
            im[i] += a * band->im[channel][i] + b * band->re[channel][i];
        }
    }
    /* The atom's products with itself, by powers of the time: in phase, in quadrature, and across. */
    float along[PYRT_NODE_POWERS], beside[PYRT_NODE_POWERS], across[PYRT_NODE_POWERS];
    for (int i = 0; i < PYRT_NODE_POWERS; i++) {
        const float image = square_re * wave->image_re[i] - square_im * wave->image_im[i];
        along[i] = power * wave->energy[i] + image;
        beside[i] = power * wave->energy[i] - image;
        across[i] = -square_re * wave->image_im[i] - square_im * wave->image_re[i];
    }
    *model = (pyrt_local_model){.pivot = pyrt_pivot_of(&atom->shape),
                                .gradient = {re[1] - along[1], im[1] - across[1], im[2] - across[2]},
                                .matrix = {{along[0]},
                                           {across[0], beside[0]},
                                           {along[1], across[1], along[2]},
                                           {across[1], beside[1], across[2], beside[2]},
                                           {across[2], beside[2], across[3], beside[3], beside[4]}},
                                .scale = 1};
    return power > 0;
}

int pyrt_node_fit_refine(pyrt_node_band *band, pyrt_node_wave *wave, pyrt_fitted *atom, int steps,
                         double enough) {
    pyrt_local_model model;
    pyrt_trust trust = pyrt_first_trust();
    bool moved = true;
    for (int taken = 0; taken < steps; taken++) {
        if (moved && !linearize(band, wave, atom, &model))
            return taken;
        pyrt_fitted trial = *atom;
        pyrt_node_wave trial_wave;
        if (!(pyrt_step(&model, trust, &trial.shape) > enough))
            return taken;
        pyrt_node_fit_shape(band, &trial.shape, &trial_wave);
        pyrt_node_fit_project(band, &trial_wave, &trial);
        moved = trial.energy > atom->energy * (1 - PYRT_ENERGY_ERROR);
        trust = pyrt_trust_after(trust, moved);
        if (moved) {
            *atom = trial;
            *wave = trial_wave;
        }
    }
    return steps;
}
