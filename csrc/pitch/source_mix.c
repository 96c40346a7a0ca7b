#include "pitch/source_mix.h"
#include "kernels/signal.h"
#include <string.h>

void pyrt_source_mix_gather(const pyrt_source_mix *mix, const pyrt_kernels *kernels, bool with_transient,
                            int half_window, int margin, pyrt_sound *sound) {
    const pyrt_stems *stems = mix->stems;
    const int start = pyrt_max(sound->start - margin, -half_window), end = sound->end;
    PYRT_ASSERT(-start <= stems->past && start <= end && end <= stems->input_known);
    const int known = pyrt_clamp(stems->known, start, end),
              tone_known = pyrt_clamp(stems->tone_known, known, end);
    const float tone_gain = mix->gains[PYRT_TONE], noise_gain = mix->gains[PYRT_NOISE];
    const float transient_gain = with_transient ? mix->gains[PYRT_TRANSIENT] : 0;
    /* Beyond the stems, the input stands in for the tone. */
    const float slope = (tone_gain - noise_gain) / (float)pyrt_max(tone_known - known, 1);
    for (int channel = 0; channel < sound->channels; channel++) {
        const float *input = stems->input[channel], *tone = stems->stem[PYRT_TONE][channel];
        const float *transient = stems->stem[PYRT_TRANSIENT][channel],
                    *noise = stems->stem[PYRT_NOISE][channel];
        float *restrict x = sound->samples[channel];
        memset(x - half_window, 0, (size_t)(start + half_window) * sizeof *x);
        kernels->signal->mix((const float *[]){tone + start, noise + start, transient + start},
                             (const float[]){tone_gain, noise_gain, transient_gain}, known - start,
                             x + start);
        for (int i = known; i < tone_known; i++)
            x[i] = tone_gain * tone[i] + (noise_gain + slope * (float)(i - known)) * (input[i] - tone[i]);
        for (int i = tone_known; i < end; i++)
            x[i] = tone_gain * input[i];
        const int held = pyrt_min(end + margin, half_window);
        for (int i = end; i < held; i++)
            x[i] = 2 * x[end - 1] - x[2 * (end - 1) - i];
    }
}
