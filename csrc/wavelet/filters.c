#include "wavelet/filters.h"
#include <string.h>

/* The taps are those of the analysis low-pass, then, for a biorthogonal wavelet, of the synthesis low-pass.
   An orthogonal wavelet's synthesis low-pass is the first one backwards. */
typedef struct {
    const char *name;
    int taps;
    bool orthogonal;
    const float *low;
} wavelet_entry;

#define ORTHOGONAL(name, taps, ...) {name, taps, true, (const float[taps]){__VA_ARGS__}},
#define BIORTHOGONAL(name, taps, ...) {name, taps, false, (const float[2 * taps]){__VA_ARGS__}},
static const wavelet_entry WAVELETS[] = {
#include "wavelet/filter_table.inc"
};
enum { WAVELET_COUNT = sizeof WAVELETS / sizeof *WAVELETS };

const char *pyrt_wavelet_name(int index) {
    return index >= 0 && index < WAVELET_COUNT ? WAVELETS[index].name : NULL;
}

/* Each high-pass is the other side's low-pass with alternate signs. */
static void expand(const wavelet_entry *entry, pyrt_filter_bank *bank) {
    bank->name = entry->name;
    bank->taps = entry->taps;
    for (int i = 0; i < entry->taps; i++) {
        float sign = i % 2 ? -1.0f : 1.0f;
        bank->analysis_low[i] = entry->low[i];
        bank->synthesis_low[i] = entry->low[entry->orthogonal ? entry->taps - 1 - i : entry->taps + i];
        bank->analysis_high[i] = -sign * bank->synthesis_low[i];
        bank->synthesis_high[i] = sign * bank->analysis_low[i];
    }
}

bool pyrt_filter_bank_find(const char *name, pyrt_filter_bank *bank, pyrt_error *error) {
    for (int i = 0; name && i < WAVELET_COUNT; i++) {
        if (!strcmp(name, WAVELETS[i].name)) {
            expand(&WAVELETS[i], bank);
            return true;
        }
    }
    pyrt_fail(error,
              "wavelet must be haar, db1 to db38, sym2 to sym20, coif1 to coif17, or a bior or rbio of "
              "PyWavelets such as bior3.5, not '%.40s'",
              name ? name : "");
    return false;
}
