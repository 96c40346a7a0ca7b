/* A small CLAP host for Windows, with one stereo plugin at a time. */
#ifndef PYRT_TEST_HOST_H
#define PYRT_TEST_HOST_H

#include "clap/entry.h"
#include "clap/plugin.h"
#include "support.h"
#include <windows.h>

enum { RATE = 48000, CHANNELS = 2, LONGEST_BLOCK = 1024 };

/* What the plugin has told the host since it was opened. */
typedef struct {
    int gestures_begun, gestures_ended, changes;
    clap_id last_param;
    double last_value;
    int notes_started, notes_ended, last_key;
} host_heard;

/* These two end the program if they fail. */
void *exported(const char *path, const char *name);
const clap_plugin_t *host_open(const char *path);
void host_close(void);
/* Sent with the next block, for this sample of it. */
void host_set(int param, double value, uint32_t time);
/* The right channel is `spacing` samples after the left. */
void host_process(float *in, float *out, size_t spacing, size_t n);
/* Deliver window messages for this long. The editor's timer is among them. */
void host_idle(int milliseconds);
host_heard host_news(void);

#endif
