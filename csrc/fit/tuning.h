/* The constants that decide which atoms are fitted. "Live" is the engine, and "offline" is the analyzer.
   Frequencies in cycles are cycles per span, which are also unpadded bins. */
#ifndef PYRT_FIT_TUNING_H
#define PYRT_FIT_TUNING_H

/* ---- All methods ---- */

/* A subframe's share of the budget goes with this power of its energy, since each atom gains decibels. */
static const double BUDGET_ENERGY_EXPONENT = 0.2;
/* An attack's atom stays below this multiple of attack_cutoff_hz, or it would climb to the beater's knock. */
static const double ATTACK_MAX_HZ_RATIO = 1.3;
/* Nearer than this to DC or to the Nyquist frequency, a weight would grow without bound. */
static const double MIN_CYCLES = 0.03;
/* An atom's misfit leaves peaks this far above it. */
static const double MISFIT_CYCLES = 5;

/* Without a limit, the search would sweep an atom far from its partial to gain very little energy. A model
   may do so, but a stem would then hold frequencies that the input lacks. */
static inline float max_live_sweep_cycles(double cycles) { return 0.1f * (float)cycles + 1; }

/* ---- Noise floor ---- */

/* A peak must exceed the geometric mean of the power by this ratio. Noise power is exponentially distributed,
   and its geometric mean is 0.56 of its mean. White noise passes in about one frame of a hundred. */
static const float NOISE_POWER_RATIO = 22;
/* Among atoms the ratio is lower, since a peak there is likelier to be their misfit than noise. */
static const float MISFIT_POWER_RATIO = 7;
/* One band's mean is less reliable than the highest of three, so it needs this further margin. */
static const float SINGLE_BAND_POWER_RATIO = 1.5f;
/* Below this, partials may be too dense to show the floor between them. */
static const double BASS_CUTOFF_HZ = 1500;
/* A kick's sweep is mostly below this cutoff. Early in a hit, a peak there needs only this share of the
   residual, which is about what a white click has there. */
static const double BODY_CUTOFF_HZ = 450, BODY_ENERGY_SHARE = 0.02;

/* ---- Pursuit ---- */

typedef struct {
    double batch_share;        /* the share of the remaining budget that one round may fill */
    double min_energy_ratio;   /* a round's weakest atom over its strongest */
    double max_coherent_share; /* of a candidate's energy, in any atom of the same round */
    int refit_passes;          /* after each round */
    double refit_energy_share; /* the disturbance that calls for a refit, over the newest atom's energy */
    double refit_work;         /* the passes over the frame that each new atom allows for refits */
    int polish_passes;         /* further refits once the budget is spent */
    double polish_work;        /* the passes over the frame that they may take */
} pursuit_effort;

static const pursuit_effort LIVE_PURSUIT = {.batch_share = 1,
                                            .min_energy_ratio = 0.003,
                                            .max_coherent_share = 1,
                                            .refit_passes = 1,
                                            .refit_energy_share = 0.5,
                                            .refit_work = 1};
static const pursuit_effort OFFLINE_PURSUIT = {.batch_share = 0.25,
                                               .min_energy_ratio = 0.25,
                                               .max_coherent_share = 0.2,
                                               .refit_passes = 3,
                                               .refit_energy_share = 0.1,
                                               .refit_work = 16,
                                               .polish_passes = 10,
                                               .polish_work = 100};

/* With a larger budget each atom is refitted less, to bound a frame's time. Offline, the number grows with a
   frame's length beyond the reference. */
static const double FULL_REFIT_ATOMS = 80, FULL_REFIT_REFERENCE_SAMPLES = 1024;
/* An atom's move disturbs its neighbours by this multiple of the energy that it gains. */
static const double DISTURBANCE_GAIN_RATIO = 2;
/* A disturbance overestimates a refit's gain, so a step need predict only this share of the threshold. */
static const double REFIT_GAIN_SHARE = 0.02;
/* Polishing refits the atoms that are disturbed by this share of the residual: a hundredth of a decibel. */
static const double POLISH_ENERGY_SHARE = 0.003;

/* The engine leaves treble that is this far below the strongest peak to the overtones. */
static const float TREBLE_POWER_RATIO = 1e-4f;
/* After so many atoms, it fits no peak with less than this multiple of the frame's floor_energy, which is 50
   dB below the frame. The overtones keep such a peak if its band is voiced. The first atoms may be weaker,
   since they mend the misfit of a lone sweep. */
static const int WEAK_PEAK_ATOMS = 16;
static const double MIN_PEAK_FLOOR_ENERGY_RATIO = 30;
/* One scan takes peaks down to this ratio to its strongest. The live ratio saves scans, for a slightly worse
   order of atoms. */
static const float OFFLINE_SCAN_POWER_RATIO = 0.25f, LIVE_SCAN_POWER_RATIO = 0.05f;
/* A scan's peaks lie beyond each other's first side lobe. */
static const float MIN_PEAK_DISTANCE_CYCLES = 1.7f;

/* A new atom takes Gauss-Newton steps while they predict a share of its energy or of the residual's. */
static const int LIVE_STEPS = 4, OFFLINE_STEPS = 6;
static const double LIVE_GAIN_SHARE = 0.05, OFFLINE_GAIN_SHARE = 0.01;
/* A live step must also predict this share of the noise threshold. */
static const double NOISE_GAIN_SHARE = 0.25;
/* An atom with this share of its span's energy is searched further, down to the finer share of the
   residual. */
static const double LIVE_DOMINANT_ENERGY_SHARE = 0.9, OFFLINE_DOMINANT_ENERGY_SHARE = 0.7;
static const double LIVE_FINE_GAIN_SHARE = 0.02, OFFLINE_FINE_GAIN_SHARE = 0.0002;

/* A live atom with less than this share of its subframe keeps the shape that the scan proposed. */
static const double MIN_REFINED_ENERGY_SHARE = 0.002;
/* Beyond these, the polynomial through the nodes is no sinusoid, and swings wide at the span's ends. */
static const float NODE_MAX_DETUNING_CYCLES = 2, NODE_MAX_SWEEP_CYCLES = 3, NODE_MAX_SLOPE_NEPERS = 8;
/* A live atom's far skirts may stay in the residual if they have this share of the frame's floor_energy, or
   this multiple of the energy of a peak in the quietest band that they reach. */
static const double SKIRT_FLOOR_ENERGY_SHARE = 0.1, SKIRT_NOISE_ENERGY_RATIO = 2;

/* Offline, a steady atom that holds between these shares of its span may be part of a sweep. */
static const double SWEEP_MIN_ENERGY_SHARE = 0.04, SWEEP_MAX_ENERGY_SHARE = 0.99;
/* The sweep is tried if its band has this multiple of the atom's energy, and its phase steps are coherent. */
static const float SWEEP_BAND_ENERGY_RATIO = 1.05f, SWEEP_MIN_COHERENCE = 0.7f;
/* An offline atom with this share of half a subframe is tried over the whole subframe. */
static const double WIDEN_ENERGY_SHARE = 0.5;
/* A dominant offline atom that is steeper than this is tried under both kinds of envelope. */
static const float BOTH_ENVELOPES_SLOPE_NEPERS = 0.2f;

/* ---- Joint ---- */

typedef struct {
    int rounds;
    double growth;    /* a round adds at least this share to the set, which bounds the rounds needed */
    int steps;        /* on the frequencies, in each round */
    int polish_steps; /* further steps with no window */
    int exchanges;    /* of the weakest sinusoid for a new one, once the budget is spent */
} joint_effort;

static const joint_effort LIVE_JOINT = {.rounds = 10, .growth = 0.34, .steps = 3};
static const joint_effort OFFLINE_JOINT = {
    .rounds = 96, .growth = 0.125, .steps = 10, .polish_steps = 6, .exchanges = 6};

/* A round takes peaks down to this ratio to its strongest, which is above the side lobes of two
   neighbours. */
static const float JOINT_PEAK_POWER_RATIO = 0.3f;
/* Nearer frequencies count as one, since their amplitudes would grow without bound. */
static const double JOINT_MIN_DISTANCE_CYCLES = 0.25;
/* The longest step stays well within a main lobe. */
static const double JOINT_MAX_STEP_CYCLES = 0.5;
/* A frequency error this small leaves -90 dB. */
static const double JOINT_CONVERGED_CYCLES = 2e-5;
/* A polishing step that gains less than this share of the error is the last. */
static const double JOINT_POLISH_GAIN_SHARE = 0.01;

/* ---- Peaks ---- */

static const int LIVE_PEAKS_ROUNDS = 8, OFFLINE_PEAKS_ROUNDS = 256;
/* A round takes peaks down to this ratio to its strongest. Hann's side lobes are 7 dB lower. */
static const float PEAKS_POWER_RATIO = 0.004f;
/* This near to either end of the spectrum, a peak merges with its image. */
static const double IMAGE_CYCLES = 2;
/* A peak's own amplitude and phase are kept if they remove this share of what a projection would. */
static const double PEAK_WEIGHTS_ENERGY_SHARE = 0.9;

/* ---- Peak picker for partial tracking ---- */

/* Even a crowded sinusoid, or one that starts within the window, has a smaller normalised bandwidth. */
static const float NOISE_BANDWIDTH = 0.25f;
/* A narrower peak is a side lobe, which is one bin wide where a main lobe is four. */
static const float SIDE_LOBE_BINS = 1.7f;
/* Peaks are taken down to this ratio to the frame's strongest. */
static const float PICKER_POWER_RATIO = 1e-8f;
/* These limit a peak's modulation over the window. A sound that starts within the window would exceed
   them. */
static const double PICKER_MAX_SLOPE_NEPERS = 12, PICKER_MAX_CURVATURE_NEPERS = 16,
                    PICKER_MAX_SWEEP_CYCLES = 12;

#endif
