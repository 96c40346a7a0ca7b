/* pyrt: split audio into tone, transient and noise, block by block.

   Each function names the thread that may call it:
     [main]   may allocate; not while another call runs on the same object
     [audio]  no allocation, lock or system call; one thread at a time for each object
     [any]    from any thread at any time; never blocks

   Samples are float, full scale 1, and need no alignment. Several channels are interleaved unless a
   function says otherwise. An input sample that is NaN or infinite counts as silence.
   cffi reads this file too, so it holds only plain declarations. */
#ifndef PYRT_H
#define PYRT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { PYRT_MAX_CHANNELS = 8 };

/* A call that fails says why in one line. Pass NULL to ignore it. */
typedef struct {
    int out_of_memory; /* otherwise an argument was wrong */
    char message[256];
} pyrt_error;

/* [any] The instruction set that new objects use: "avx2", "sse2", "neon", "wasm" or "plain". The
   environment variable PYRT_SIMD forces one. NULL if it names one that this processor lacks. */
const char *pyrt_simd(pyrt_error *error);

/* ---- Live parameters ---- */

/* Hosts store these numbers, so new ones go at the end. */
typedef enum {
    PYRT_TONE_DB,
    PYRT_TRANSIENT_DB,
    PYRT_NOISE_DB,
    PYRT_PITCH,
    PYRT_PITCH_BELOW_HZ,
    PYRT_ATOMS,
    PYRT_SENSITIVITY,
    PYRT_MIX,
    PYRT_OUTPUT_DB,
    PYRT_BYPASS,
    PYRT_ATTACK_DB,
    PYRT_ATTACK_MS,
    PYRT_DECAY,
    PYRT_TUNE,
    PYRT_CEILING_DBFS,
    PYRT_DUCK_DB,
    PYRT_DUCK_RELEASE_MS,
    PYRT_ALIGN,
    PYRT_FOCUS,
    PYRT_REST_DB,
    PYRT_SUB,
    PYRT_HARMONICS,
    PYRT_PARAM_COUNT
} pyrt_param;

typedef enum { PYRT_LINEAR, PYRT_LOGARITHMIC, PYRT_INTEGER, PYRT_TOGGLE } pyrt_scale;

typedef struct {
    const char *name, *label, *unit, *help;
    double minimum, maximum, initial;
    pyrt_scale scale;
} pyrt_param_info;

/* [any] NULL for a number that is no parameter. */
const pyrt_param_info *pyrt_param_describe(int param);
/* [any] The name of a whole value, for a parameter whose values all have one; else NULL. */
const char *pyrt_param_choice(int param, int value);
/* [any] The nearest value that the parameter can take. */
double pyrt_param_clamp(int param, double value);
/* [any] Between a fader's position, 0 to 1, and the parameter's own unit. Both clamp. */
double pyrt_param_from_norm(int param, double position);
double pyrt_param_to_norm(int param, double value);

/* ---- Notes ---- */

typedef struct {
    float hertz;      /* 0 if there is no note */
    float confidence; /* 0 to 1 */
} pyrt_note;

/* A hit, or up to 0.8 s of a longer note. */
typedef struct {
    int64_t start, length; /* samples */
    float level;           /* the peak of its low end */
    pyrt_note note;        /* the note that it settles on */
} pyrt_hit;

/* What a hit belongs with. */
typedef struct {
    int64_t onset; /* the same for all the pieces of a long note */
    int64_t drum;  /* the same until a sampler plays its sample on another key */
    int guessed;   /* 1 if its note is that drum's, from the hits so far, which later ones know better */
} pyrt_hit_origin;

typedef struct pyrt_note_finder pyrt_note_finder;

/* [main] NULL on failure. */
pyrt_note_finder *pyrt_note_finder_create(double sample_rate, int channels, pyrt_error *error);
void pyrt_note_finder_destroy(pyrt_note_finder *self);
/* [audio] Take the next n samples, and write up to `room` of the hits that have ended: there is at most one
   in 2 ms. Returns how many. 0.1 s of silence ends the last hit. */
size_t pyrt_note_finder_process(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                                size_t room);
/* [audio] The same, and each hit's origin unless `origins` is NULL. */
size_t pyrt_note_finder_trace(pyrt_note_finder *self, const float *in, size_t n, pyrt_hit *hits,
                              pyrt_hit_origin *origins, size_t room);
/* [audio] Every hit that starts before this sample has been written. */
int64_t pyrt_note_finder_done(const pyrt_note_finder *self);
/* [audio] The note of the last n samples, up to 0.25 s, for a meter. It spoils the hit that is under way. */
pyrt_note pyrt_note_finder_recent(pyrt_note_finder *self, size_t n);

/* A note's start or end. There is one note at a time, except that a legato's starts just before the last
 * ends. */
typedef struct {
    int64_t time; /* the sample of the input where it happened, from the last reset */
    int note;     /* as MIDI counts them; 36 for a kick */
    int velocity; /* 1 to 127 for levels from -60 to 0 dBFS; 0 ends the note */
    float cents;  /* above that note, at its start */
} pyrt_event;

typedef struct pyrt_transcriber pyrt_transcriber;

/* [main] It gives the events of pyrt_engine_events(), without the audio. With a `patience` of up to 0.1 s it
   waits that long after an onset, and is surer. NULL on failure. */
pyrt_transcriber *pyrt_transcriber_create(double sample_rate, int channels, double patience,
                                          pyrt_error *error);
void pyrt_transcriber_destroy(pyrt_transcriber *self);
/* [audio] Follow the kicks, or with 0 the notes. A change ends the note that sounds. */
void pyrt_transcriber_focus(pyrt_transcriber *self, int kicks);
/* [audio] As pyrt_engine_learn(). */
void pyrt_transcriber_learn(pyrt_transcriber *self, const pyrt_note_finder *finder);
/* [audio] The next call gives the end of the note that sounds, with its time from before the reset. */
void pyrt_transcriber_reset(pyrt_transcriber *self);
/* [audio] Take the next n samples, and write the events that they decide. Returns how many. They need `room`
   for one in every millisecond, and 8 more. 0.3 s of silence ends the last note. */
size_t pyrt_transcriber_process(pyrt_transcriber *self, const float *in, size_t n, pyrt_event *events,
                                size_t room);

/* ---- Engine ---- */

typedef struct {
    double sample_rate;  /* 8,000 to 192,000 Hz */
    int channels;        /* 1 to 8 */
    int frame;           /* a power of two from 128 to 8,192; 0 for the one nearest 22 ms */
    const char *method;  /* NULL for "pursuit" */
    const char *wavelet; /* a name as in PyWavelets; NULL for the default */
    int levels;          /* 1 to 10; 0 for the default */
} pyrt_config;

/* Mean squares over all channels, after each stem's gain, smoothed over about 50 ms. */
typedef struct {
    float tone, transient, noise;
} pyrt_meters;

/* In dB: what ducking takes from the low end, and the ceiling from everything. */
typedef struct {
    float duck_db, ceiling_db;
} pyrt_reductions;

/* Sample i of a channel is channels[channel][i * stride]. A NULL channel is silence, or is not wanted. */
typedef struct {
    const float *channels[PYRT_MAX_CHANNELS];
    size_t stride;
} pyrt_input;

typedef struct {
    float *channels[PYRT_MAX_CHANNELS];
    size_t stride;
} pyrt_output;

/* Start from {0}, since later releases may add to the end. Any output may be any input of the same stride. */
typedef struct {
    size_t length; /* samples of each channel */
    pyrt_input input;
    pyrt_output output;
    pyrt_output tone, transient, noise; /* as pyrt_engine_split() gives them */
    pyrt_input sidechain;               /* not in the output; the stages use the mean of its given channels */
    pyrt_output rest;                   /* what `focus` leaves out of the three stems; silence without it */
} pyrt_block;

typedef struct pyrt_engine pyrt_engine;

/* [main] Takes all the memory that the engine will ever need. NULL on failure. */
pyrt_engine *pyrt_engine_create(const pyrt_config *config, pyrt_error *error);
void pyrt_engine_destroy(pyrt_engine *self);
/* [any] The settings in force, with the defaults filled in. */
const pyrt_config *pyrt_engine_config(const pyrt_engine *self);
/* [any] In samples; exact, and fixed for the engine's life. */
int pyrt_engine_latency(const pyrt_engine *self);
/* [any] Clamps the value and ignores NaN. A value set before the first sample holds from that sample;
   later ones glide from the start of the next block. */
void pyrt_engine_set(pyrt_engine *self, int param, double value);
/* [any] The same for `count` parameters, which all reach the audio in one block. */
void pyrt_engine_set_together(pyrt_engine *self, const int *params, const double *values, int count);
/* [any] */
double pyrt_engine_get(const pyrt_engine *self, int param);
/* [any] */
pyrt_meters pyrt_engine_meters(const pyrt_engine *self);
pyrt_reductions pyrt_engine_reductions(const pyrt_engine *self);
/* [any] The note that `tune` has learnt from the hits so far. It listens only while it is on. */
pyrt_note pyrt_engine_note(const pyrt_engine *self);
/* [audio] Tell `tune` of a hit that is still to come, so that it need not learn from earlier ones. Its start
   counts from the first sample since a reset. Hits must come in order, and up to 256 may wait. */
void pyrt_engine_foretell(pyrt_engine *self, const pyrt_hit *hit);
/* [any, one thread at a time] Take up to `room` of the input's note events, oldest first, or with `focus` its
   kicks. Returns how many. The first call starts them, and they pause while about 1,000 wait. That pause, a
   bypass and a reset each end the note that sounds. */
size_t pyrt_engine_events(pyrt_engine *self, pyrt_event *events, size_t room);
/* [audio] Start from the hits that a finder has heard, so that `focus` can tell the very first kick from a
   tom. A reset forgets them. */
void pyrt_engine_learn(pyrt_engine *self, const pyrt_note_finder *finder);
/* [audio] Return to the initial state, but keep the parameters. */
void pyrt_engine_reset(pyrt_engine *self);
/* [audio] Process one block. The result does not depend on how the stream is cut into blocks. */
void pyrt_engine_run(pyrt_engine *self, const pyrt_block *block);
/* [audio] The same for n interleaved samples of each channel. `out` may be `in`. */
void pyrt_engine_process(pyrt_engine *self, const float *in, float *out, size_t n);
/* [audio] The same with a sidechain of 1 channel or of the engine's channels, or NULL for silence. */
void pyrt_engine_process_keyed(pyrt_engine *self, const float *in, const float *sidechain,
                               int sidechain_channels, float *out, size_t n);
/* [audio] The same with one buffer for each channel. Any output may be any input. */
void pyrt_engine_process_planar(pyrt_engine *self, const float *const *in, float *const *out, size_t n);
/* [audio] In place of processing: the three stems before any gain or retuning. They sum to the input,
   one latency late. */
void pyrt_engine_split(pyrt_engine *self, const float *in, float *tone, float *transient, float *noise,
                       size_t n);

/* ---- Views for displays ---- */

enum { PYRT_VIEW_COLUMNS = 32, PYRT_VIEW_ATOMS = 32, PYRT_VIEW_BANDS = 7 };

/* The stems are taken after the stages and their own faders. Of the sidechain there is only the low end. */
typedef enum {
    PYRT_TRACE_TONE,
    PYRT_TRACE_TRANSIENT,
    PYRT_TRACE_NOISE,
    PYRT_TRACE_OUTPUT,
    PYRT_TRACE_SIDECHAIN,
    PYRT_TRACE_COUNT
} pyrt_trace;

typedef struct {
    float low, high;
} pyrt_range;

/* About 16 ms of what the engine plays. Levels are amplitudes, with full scale 1. */
typedef struct {
    int64_t time;      /* of its first sample in the input; it jumps where views were lost */
    int column_length; /* samples */
    uint32_t onsets;   /* bit i is set if column i has one */
    pyrt_range columns[PYRT_VIEW_COLUMNS][PYRT_TRACE_COUNT]; /* of the channels' mean */
    int atom_count;                                          /* the first that were found in the input */
    float atom_hz[PYRT_VIEW_ATOMS], atom_level[PYRT_VIEW_ATOMS];
    float key_level[PYRT_VIEW_BANDS], duck_gain[PYRT_VIEW_BANDS]; /* in bands at 50, 100, 150 Hz and so on */
    pyrt_note note;                                               /* of the input's last hit that had one */
    /* With `focus`: the rest after its fader, and the columns of `onsets` that were taken for kicks. */
    pyrt_range rest[PYRT_VIEW_COLUMNS];
    uint32_t kicks;
} pyrt_view;

/* [any, one thread at a time] Take up to `room` views, oldest first. Returns how many. The engine makes them
   only for a second after each call, so the first gives none. It keeps 32, and drops what does not fit. */
size_t pyrt_engine_look(pyrt_engine *self, pyrt_view *views, size_t room);

/* ---- Stretching ---- */

typedef struct pyrt_stretcher pyrt_stretcher;

/* [main] `factor` is the new length over the old: 0.25 to 4. `params` holds a value for each of the first ten
   live parameters, up to PYRT_BYPASS, or is NULL for the defaults. NULL on failure. */
pyrt_stretcher *pyrt_stretcher_create(const pyrt_config *config, double factor, const double *params,
                                      pyrt_error *error);
/* [main] The same with the first `count` parameters. */
pyrt_stretcher *pyrt_stretcher_create_with(const pyrt_config *config, double factor, const double *params,
                                           int count, pyrt_error *error);
/* [audio] As pyrt_engine_foretell(). */
void pyrt_stretcher_foretell(pyrt_stretcher *self, const pyrt_hit *hit);
/* [audio] As pyrt_engine_learn(). */
void pyrt_stretcher_learn(pyrt_stretcher *self, const pyrt_note_finder *finder);
void pyrt_stretcher_destroy(pyrt_stretcher *self);
/* [any] The most samples of each channel that processing n can give. Finishing gives no more than for n =
   0. */
size_t pyrt_stretcher_room(const pyrt_stretcher *self, size_t n);
/* [audio] Take the sound's next n samples. Returns how many of the output were written. */
size_t pyrt_stretcher_process(pyrt_stretcher *self, const float *in, size_t n, float *out);
/* [audio] End the sound, and write the rest: its length times the factor in all, rounded. */
size_t pyrt_stretcher_finish(pyrt_stretcher *self, float *out);

/* ---- Atoms ---- */

/* With t = (n - (length - 1) / 2) / length and alpha = amp_change * ln(10) / 20:
     y = amp * a(t) * cos(phase + 2 pi (freq * t + freq_change * t^2 / 2) * length / rate)
     a(t) = exp(alpha * t) for curve 0, and 1 + 2 t tanh(alpha / 2) for curve 1 */
typedef struct {
    int64_t channel, start, length;
    double freq, freq_change; /* Hz at the centre; Hz gained over the length */
    double amp, amp_change;   /* linear at the centre; dB gained over the length */
    int64_t curve;
    double phase; /* radians at the centre */
} pyrt_atom;

typedef struct {
    double sample_rate;
    int channels;
    int frame;          /* 32 or more */
    int atoms;          /* most atoms in a frame, for each channel: 1 to 4,096 */
    const char *method; /* NULL for "pursuit" */
    double floor_db;    /* stop when a frame's residual is this far below the frame */
} pyrt_analysis_config;

typedef struct pyrt_analyzer pyrt_analyzer;

/* [main] Fits as closely as the budget allows, with no regard to deadlines. NULL on failure. */
pyrt_analyzer *pyrt_analyzer_create(const pyrt_analysis_config *config, pyrt_error *error);
void pyrt_analyzer_destroy(pyrt_analyzer *self);
/* [audio] Fit the sound's next n samples: a whole number of frames, except in the last call. `atoms` needs
   room for ceil(n / frame) * atoms * channels. Returns how many were written. */
size_t pyrt_analyzer_fit(pyrt_analyzer *self, const float *in, size_t n, pyrt_atom *atoms);
/* [any] Add atoms to n samples of each channel. What lies outside those samples is left out. */
void pyrt_synthesize(const pyrt_atom *atoms, size_t count, double sample_rate, int channels, float *out,
                     size_t n);

/* ---- Streaming undecimated wavelet transform ---- */

typedef struct pyrt_uwt pyrt_uwt;

/* [any] The known wavelets in turn, then NULL. */
const char *pyrt_wavelet_name(int index);
/* [main] One channel, 1 to 10 levels. NULL on failure. */
pyrt_uwt *pyrt_uwt_create(const char *wavelet, int levels, pyrt_error *error);
void pyrt_uwt_destroy(pyrt_uwt *self);
/* [any] (2^levels - 1) * (filter length - 1) samples. */
int pyrt_uwt_latency(const pyrt_uwt *self);
/* [audio] */
void pyrt_uwt_reset(pyrt_uwt *self);
/* [audio] Write levels + 1 rows of n coefficients, `stride` floats apart: the details from fine to coarse,
   then the approximation. */
void pyrt_uwt_forward(pyrt_uwt *self, const float *in, float *bands, size_t stride, size_t n);
/* [audio] The signal that such rows describe, one latency late. */
void pyrt_uwt_inverse(pyrt_uwt *self, const float *bands, size_t stride, float *out, size_t n);

#ifdef __cplusplus
}
#endif
#endif
