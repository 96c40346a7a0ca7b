/* The live front: an engine behind a PortAudio callback. Threads are named as in pyrt.h.
   cffi reads this file too, so it holds only plain declarations. */
#ifndef PYRT_STREAM_H
#define PYRT_STREAM_H

#include "pyrt.h"

/* What crossed the callback, sample by sample, for measuring delays. Each array has room for the stream's
   whole length, and may be read up to the count of samples in its statistics. */
typedef struct {
    float *played;   /* the first channel of the output */
    float *heard;    /* the device's input, with all its channels, even beside a loop */
    double *made_at; /* pyrt_stream_clock() at the start of the callback, plus the sample's place in it */
} pyrt_stream_trace;

/* Channels of the device, counted from 0. Where their count is not the engine's, the shorter list repeats
   along the longer, and channels that meet are averaged. The stream keeps a copy. */
typedef struct {
    const int *channels;
    int count; /* 0 if none are chosen */
} pyrt_channel_list;

typedef struct {
    int input_channels;  /* of the loop if there is one, else of the device: the engine's, or 1 to feed all */
    int output_channels; /* of the device: the engine's, or any number if it is mono or they are chosen */
    const float *loop;   /* played round and round in place of the device's input; may be NULL */
    size_t loop_length;  /* in samples of each channel, like every length here */
    uint64_t length;     /* fall silent after this many samples; UINT64_MAX for never */
    size_t record_room;  /* how far pyrt_stream_read() may lag before samples are lost; 0 not to record */
    size_t listen_room;  /* the same for pyrt_stream_listen() */
    int shed;            /* whether to use fewer atoms when blocks come close to their deadline */
    const pyrt_stream_trace *trace; /* may be NULL */
    int device_input_channels;      /* all that the device gives; 0 for input_channels */
    pyrt_channel_list inputs;       /* by default the first input_channels */
    pyrt_channel_list outputs;      /* by default all; the others are silent */
    pyrt_channel_list sidechain;    /* by default none */
    const float *sidechain_loop;    /* played round and round in place of those; may be NULL */
    size_t sidechain_loop_length;
    int sidechain_loop_channels;
} pyrt_stream_config;

/* A load is the time spent in the callback over the duration of the audio that it made. */
typedef struct {
    uint64_t samples;
    uint64_t xruns;      /* blocks before which the device lost input or ran out of output */
    uint64_t unrecorded; /* samples that found the recording's ring full */
    uint64_t shed;       /* samples made with fewer atoms than were asked for */
    int atom_limit;      /* the most atoms that are allowed now; 0 for no limit */
    double load;         /* smoothed over about half a second */
    double mean_load;    /* since the start */
    double peak_load;    /* of the worst block */
    uint64_t peak_block; /* that block's length */
    double peak;         /* the largest magnitude in the output */
} pyrt_stream_stats;

typedef struct pyrt_stream pyrt_stream;

/* [main] The engine, the loops and the trace must outlive the stream. NULL on failure. */
pyrt_stream *pyrt_stream_create(pyrt_engine *engine, const pyrt_stream_config *config, pyrt_error *error);
void pyrt_stream_destroy(pyrt_stream *self);
/* [audio] A PaStreamCallback for interleaved float32, with the stream as its user data. A NULL input is
   silence, and a NULL output is discarded. */
int pyrt_stream_callback(const void *input, void *output, unsigned long n, const void *time_info,
                         unsigned long status, void *stream);
/* [any] That function's address, to hand to PortAudio. */
uintptr_t pyrt_stream_callback_address(void);
/* [any] */
pyrt_stream_stats pyrt_stream_statistics(const pyrt_stream *self);
/* [any, but one thread at a time] Take up to n samples of the recorded output. Returns how many. */
size_t pyrt_stream_read(pyrt_stream *self, float *out, size_t n);
/* [any, but one thread at a time] The same from a second queue of the output, for meters. It may be left
   unread: it then fills up, takes nothing more, and costs the audio thread nothing. */
size_t pyrt_stream_listen(pyrt_stream *self, float *out, size_t n);
/* [main] Waits for a block that is under way. From then on the callback gives silence and leaves the engine,
   the loop and the trace alone, even if the device can no longer be stopped. */
void pyrt_stream_finish(pyrt_stream *self);
/* [any] How often the device has called back, which it goes on doing after the finish. */
uint64_t pyrt_stream_calls(const pyrt_stream *self);
/* [any] Whether the stream was told to finish or has reached its length. */
int pyrt_stream_finished(const pyrt_stream *self);
/* [any] */
double pyrt_stream_sample_rate(const pyrt_stream *self);
/* [any] Seconds on the steady clock that the callback reads. */
double pyrt_stream_clock(void);

/* The virtual device. The calling thread becomes the audio thread: it calls the callback once a period,
   as a sound card would, and sleeps in between. Returns when the stream has finished. */
void pyrt_stream_run_virtual(pyrt_stream *self, unsigned long block);

#endif
