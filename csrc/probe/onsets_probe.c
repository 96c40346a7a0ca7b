#include "probe/onsets_probe.h"
#include "engine/config.h"
#include "listen/feed.h"

enum { STEP = 16, OPEN_RECORDS = 16 };

static int collect(pyrt_feed *feed, const float *in, size_t n, int lookahead, pyrt_probed_onset *out,
                   int capacity) {
    const pyrt_onsets *onsets = pyrt_listener_onsets(&feed->listener);
    pyrt_feed_reset(feed, 0);
    for (size_t done = 0; done < n;) {
        done += (size_t)pyrt_feed_write(feed, in + done * (size_t)feed->stems.channels,
                                        n - done < STEP ? n - done : STEP);
        for (int i = pyrt_max((int)onsets->count - OPEN_RECORDS, 0);
             i < pyrt_min((int)onsets->count, capacity); i++) {
            const pyrt_onset *onset = onsets->records + i % PYRT_ONSETS_KEPT;
            const int early = (int64_t)done <= onset->time + lookahead ? (int)onset->kind : out[i].early_kind;
            out[i] = (pyrt_probed_onset){onset->time,      onset->end,      (int)onset->articulation,
                                         (int)onset->kind, early,           onset->level,
                                         onset->rise,      onset->strength, onset->supersedes};
        }
    }
    return (int)onsets->count;
}

int pyrt_probe_onsets(const pyrt_config *config, const float *in, size_t n, int lookahead,
                      pyrt_probed_onset *onsets, int capacity, pyrt_error *error) {
    pyrt_config complete = *config;
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&complete, error))
        return -1;
    pyrt_arena arena = {0};
    pyrt_feed feed = {0};
    pyrt_feed_init(&feed, &arena, kernels, complete.sample_rate, complete.channels, 0);
    if (arena.failed)
        pyrt_fail_memory(error);
    const int count = arena.failed ? -1 : collect(&feed, in, n, lookahead, onsets, capacity);
    pyrt_arena_free(&arena);
    return count;
}
