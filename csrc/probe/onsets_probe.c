#include "probe/onsets_probe.h"
#include "engine/block.h"
#include "engine/config.h"
#include "split/splitter.h"

static int collect_onsets(pyrt_splitter *splitter, pyrt_detector *detector, const pyrt_input *input, size_t n,
                          int64_t *times, int capacity) {
    const pyrt_split_settings settings = {.atoms = 1, .atom_budget = 1}; /* the fit does not affect onsets */
    const pyrt_onsets *onsets = pyrt_detector_onsets(detector);
    int64_t last = INT64_MIN;
    int count = 0;
    pyrt_detector_reset(detector);
    pyrt_splitter_reset(splitter);
    for (size_t done = 0; done < n;) {
        const size_t room = (size_t)pyrt_splitter_room(splitter), taken = n - done < room ? n - done : room;
        pyrt_splitter_write(splitter, detector, input, done, (int)taken);
        done += taken;
        for (; pyrt_onsets_after(onsets, last) != INT64_MAX; count++) {
            last = pyrt_onsets_after(onsets, last);
            if (count < capacity)
                times[count] = last;
        }
        if (!pyrt_splitter_room(splitter))
            pyrt_splitter_split(splitter, detector, settings);
    }
    return count;
}

int pyrt_probe_onsets(const pyrt_config *config, const float *in, size_t n, int64_t *times, int capacity,
                      pyrt_error *error) {
    pyrt_config complete = *config;
    const pyrt_kernels *kernels = pyrt_kernels_find(NULL, error);
    if (!kernels || !pyrt_config_complete(&complete, error))
        return -1;
    const pyrt_input input = pyrt_interleaved_input(in, complete.channels);
    pyrt_arena arena = {0};
    pyrt_detector detector = {0};
    pyrt_splitter splitter = {0};
    pyrt_detector_init(&detector, &arena, kernels, &complete);
    const bool made =
        pyrt_splitter_init(&splitter, &arena, kernels, &complete, pyrt_detector_history(&detector), error);
    if (arena.failed)
        pyrt_fail_memory(error);
    const int count =
        made && !arena.failed ? collect_onsets(&splitter, &detector, &input, n, times, capacity) : -1;
    pyrt_arena_free(&arena);
    return count;
}
