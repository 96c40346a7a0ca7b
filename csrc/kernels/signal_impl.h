#include "kernels/signal.h"
#include "kernels/simd_math.h"

static float signal_energy(const float *x, int n) {
    vec even = vset(0), odd = even;
    int i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        even = vfma(vload(x + i), vload(x + i), even);
        odd = vfma(vload(x + i + LANES), vload(x + i + LANES), odd);
    }
    for (; i < n; i += LANES) {
        vec rest = vfirst(n - i, vload(x + i));
        even = vfma(rest, rest, even);
    }
    return vsum(even + odd);
}

static void signal_cell_energy(const float *x, int count, float *sums) {
    for (int cell = 0; cell < count; cell++, x += PYRT_CELL) {
        vec sum = vload(x) * vload(x);
        for (int i = LANES; i < PYRT_CELL; i += LANES)
            sum = vfma(vload(x + i), vload(x + i), sum);
        sums[cell] += vsum(sum);
    }
}

static void signal_cell_gain(const float *x, const float *gain, int count, float *out) {
    for (int cell = 0; cell < count; cell++, x += PYRT_CELL, out += PYRT_CELL) {
        vec from = vset(gain[cell]);
        vec step = vset((gain[cell + 1] - gain[cell]) / PYRT_CELL);
        for (int i = 0; i < PYRT_CELL; i += LANES)
            vstore(out + i, vload(x + i) * vfma(vramp() + vset((float)i), step, from));
    }
}

static void signal_tilted_energy(const float *x, int n, int wide, int narrow, float sums[PYRT_TILTS]) {
    vec whole = vset(0), low = whole, middle = whole, high = whole;
    for (int i = 0; i < n; i += LANES) {
        const vec now = vload(x + i), near = vload(x + i - narrow), far = vload(x + i - wide);
        const vec slope = now - far;
        const vec wide_bend = slope - (far - vload(x + i - 2 * wide));
        const vec bend = (now - near) - (near - vload(x + i - 2 * narrow));
        whole = vfma(now, now, whole);
        low = vfma(slope, slope, low);
        middle = vfma(wide_bend, wide_bend, middle);
        high = vfma(bend, bend, high);
    }
    sums[0] += vsum(whole);
    sums[1] += vsum(low);
    sums[2] += vsum(middle);
    sums[3] += vsum(high);
}

static void signal_lagged_products(const float *x, int n, int lag, float sums[2]) {
    vec cross = vset(0), energy = cross;
    for (int i = 0; i < n; i += LANES) {
        const vec past = vload(x + i - lag);
        cross = vfma(vload(x + i), past, cross);
        energy = vfma(past, past, energy);
    }
    sums[0] += vsum(cross);
    sums[1] += vsum(energy);
}

static void signal_compare(const float *early, const float *late, int half, pyrt_run_sums *sums) {
    vec ee = vset(0), ll = ee, el = ee, de[2] = {ee, ee}, dl[2] = {ee, ee}, dd[3] = {ee, ee, ee},
        lifted[3] = {ee, ee, ee};
    const vec per_sample = vset(1 / (float)half);
    for (int i = 1; i < 2 * half; i += LANES) {
        const vec t = (vramp() + vset((float)(i - half))) * per_sample;
        const vec weight = vfirst(2 * half - i, vfnma(t * t, t * t, vset(1)));
        const vec e = vload(early + i), e_rise = vload(early + i + 1) - vload(early + i - 1);
        const vec l = vload(late + i), l_rise = vload(late + i + 1) - vload(late + i - 1);
        const vec d = (e_rise + l_rise) * vset(0.25f), weighted = weight * d, timed = weighted * t;
        ee = vfma(weight * e, e, ee);
        ll = vfma(weight * l, l, ll);
        el = vfma(weight * e, l, el);
        de[0] = vfma(weighted, e, de[0]);
        de[1] = vfma(timed, e, de[1]);
        dl[0] = vfma(weighted, l, dl[0]);
        dl[1] = vfma(timed, l, dl[1]);
        dd[0] = vfma(weighted, d, dd[0]);
        dd[1] = vfma(timed, d, dd[1]);
        dd[2] = vfma(timed * t, d, dd[2]);
        lifted[0] = vfma(weight * e_rise, e_rise, lifted[0]);
        lifted[1] = vfma(weight * l_rise, l_rise, lifted[1]);
        lifted[2] = vfma(weight * e_rise, l_rise, lifted[2]);
    }
    sums->ee += vsum(ee);
    sums->ll += vsum(ll);
    sums->el += vsum(el);
    for (int k = 0; k < 2; k++) {
        sums->de[k] += vsum(de[k]);
        sums->dl[k] += vsum(dl[k]);
    }
    for (int k = 0; k < 3; k++) {
        sums->dd[k] += vsum(dd[k]);
        sums->lifted[k] += vsum(lifted[k]);
    }
}

static void signal_decimate(const float *x, const float *taps, int tap_count, int step, int n, float *out) {
    for (int i = 0; i < n; i++, x += step) {
        vec sum = vset(0);
        for (int j = 0; j < tap_count; j += LANES)
            sum = vfma(vload(taps + j), vload(x + j), sum);
        out[i] = vsum(sum);
    }
}

static void signal_correlate(const float *own, const float *x, int n, int places, float *products,
                             float *energies) {
    for (int i = 0; i < places; i += LANES) {
        vec product = vload(products + i), energy = vload(energies + i);
        for (int j = 0; j < n; j++) {
            const vec other = vload(x + i + j);
            product = vfma(vset(own[j]), other, product);
            energy = vfma(other, other, energy);
        }
        vstore(products + i, product);
        vstore(energies + i, energy);
    }
}

static float signal_peak(const float *x, int n) {
    vec top = vset(0);
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        const vec a = vload(x + i), b = vload(x + i + LANES), c = vload(x + i + 2 * LANES),
                  d = vload(x + i + 3 * LANES);
        top = vmax(top, vmax(vmax(vmax(a, b), vmax(c, d)), -vmin(vmin(a, b), vmin(c, d))));
    }
    for (; i < n; i += LANES) {
        const vec sample = vfirst(n - i, vload(x + i));
        top = vmax(top, vmax(sample, -sample));
    }
    return vtop(top);
}

static void signal_convolve(const float *x, const float *taps, int tap_count, int n, float *out) {
    int i = 0;
    for (; i + 4 * LANES <= n; i += 4 * LANES) {
        vec sums[4] = {vset(0), vset(0), vset(0), vset(0)};
        for (int j = 0; j < tap_count; j++)
            for (int k = 0; k < 4; k++)
                sums[k] = vfma(vset(taps[j]), vload(x + i + j + k * LANES), sums[k]);
        for (int k = 0; k < 4; k++)
            vstore(out + i + k * LANES, sums[k]);
    }
    for (; i < n; i += LANES) {
        vec sum = vset(0);
        for (int j = 0; j < tap_count; j++)
            sum = vfma(vset(taps[j]), vload(x + i + j), sum);
        vstore(out + i, sum);
    }
}

static void signal_resample(const float *x, const float *table, pyrt_line position, pyrt_line gain, int n,
                            float *out) {
    for (int i = 0; i < n; i++) {
        const int at = (int)((position.first + position.step * (float)i) * PYRT_SINC_PHASES + 0.5f);
        const float *samples = x + at / PYRT_SINC_PHASES,
                    *taps = table + at % PYRT_SINC_PHASES * PYRT_SINC_TAPS;
        vec sum = vload(samples) * vload(taps);
        for (int j = LANES; j < PYRT_SINC_TAPS; j += LANES)
            sum = vfma(vload(samples + j), vload(taps + j), sum);
        out[i] += (gain.first + gain.step * (float)i) * vsum(sum);
    }
}

static const struct pyrt_signal_kernels SIGNAL_KERNELS = {
    signal_peak,          signal_energy,          signal_cell_energy, signal_cell_gain,
    signal_tilted_energy, signal_lagged_products, signal_compare,     signal_decimate,
    signal_correlate,     signal_convolve,        signal_resample};
