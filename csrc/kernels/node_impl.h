#include "kernels/node.h"
#include "kernels/simd_math.h"
#include "kernels/simd_shuffle.h"

enum { NODE_PAIR = 2 * LANES };

_Static_assert(PYRT_NODE_BLOCK % NODE_PAIR == 0, "a block must be whole pairs of vectors");

VEC_INLINE cvec node_load(const pyrt_nodes *x, int node) {
    return (cvec){vload(x->re + node), vload(x->im + node)};
}

VEC_INLINE void node_store(pyrt_nodes *x, int node, cvec z) {
    vstore(x->re + node, z.re);
    vstore(x->im + node, z.im);
}

/* sum + a * b */
VEC_INLINE cvec node_add_product(cvec sum, cvec a, cvec b) {
    return (cvec){vfnma(a.im, b.im, vfma(a.re, b.re, sum.re)), vfma(a.im, b.re, vfma(a.re, b.im, sum.im))};
}

static void node_correlate(const float *table, int stride, const float *re, const float *im, int n,
                           float scale, pyrt_nodes *sums) {
    enum { GROUP = 4 }; /* nodes whose sums fit in the registers */
    vec rows_re[PYRT_NODES], rows_im[PYRT_NODES];
    UNROLLED
    for (int first = 0; first < PYRT_NODES; first += GROUP) {
        cvec group[GROUP] = {0};
        for (int i = 0; i < n; i += LANES) {
            const vec x = vload(re + i), y = vload(im + i);
            UNROLLED
            for (int k = 0; k < GROUP; k++) {
                const float *row = table + 2 * (first + k) * stride + i;
                const vec a = vload(row), b = vload(row + stride);
                group[k] = (cvec){vfma(y, b, vfma(x, a, group[k].re)), vfnma(x, b, vfma(y, a, group[k].im))};
            }
        }
        UNROLLED
        for (int k = 0; k < GROUP; k++) {
            rows_re[first + k] = group[k].re;
            rows_im[first + k] = group[k].im;
        }
    }
    for (int node = 0; node < PYRT_NODES; node += LANES)
        node_store(sums, node,
                   (cvec){vset(scale) * vsums(rows_re + node), vset(scale) * vsums(rows_im + node)});
}

static void node_subtract(const float *table, int stride, const pyrt_nodes *values, float sign,
                          pyrt_node_taper taper, int n, float *re, float *im) {
    const vec per_bin = vset(1 / (float)taper.width);
    pyrt_nodes half;
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const cvec value = node_load(values, node);
        node_store(&half, node, (cvec){vset(0.5f) * value.re, vset(0.5f * sign) * value.im});
    }
    for (int i = 0; i < n; i += NODE_PAIR) {
        cvec sums[2] = {0};
        UNROLLED
        for (int node = 0; node < PYRT_NODES; node++) {
            const cvec value = {vset(half.re[node]), vset(half.im[node])};
            UNROLLED
            for (int k = 0; k < 2; k++) {
                const float *row = table + 2 * node * stride + i + k * LANES;
                sums[k] = node_add_product(sums[k], value, (cvec){vload(row), vload(row + stride)});
            }
        }
        UNROLLED
        for (int k = 0; k < 2; k++) {
            const vec distance = vramp() + vset((float)(taper.first + i + k * LANES));
            const vec u =
                vmin((vset((float)taper.half_width) - vmax(distance, -distance)) * per_bin, vset(1));
            const vec gain = u * u * vfnma(u, vset(2), vset(3));
            vstore(re + i + k * LANES, vfnma(gain, sums[k].re, vload(re + i + k * LANES)));
            vstore(im + i + k * LANES, vfnma(gain, sums[k].im, vload(im + i + k * LANES)));
        }
    }
}

/* The first `count` of eight sums across the lanes. */
VEC_INLINE void node_store_sums(const vec terms[8], int count, float *sums) {
    float all[8];
    for (int i = 0; i < count; i += LANES)
        vstore(all + i, vsums(terms + i));
    memcpy(sums, all, (size_t)count * sizeof *sums);
}

/* The powers above the second only steer the search, so they are approximated from a single further product
   with the coupling. */
static void node_add_image(const pyrt_nodes *coupling, pyrt_node_wave *wave) {
    vec sums_re[8] = {0}, sums_im[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        cvec image = {vset(0), vset(0)}, weighted = image;
        UNROLLED
        for (int other = 0; other < PYRT_NODES; other++) {
            const cvec value = {vset(wave->values.re[other]), vset(wave->values.im[other])};
            const cvec term = cvec_mul(value, node_load(coupling + other, node));
            const vec square = vset(wave->times[other] * wave->times[other]);
            image = (cvec){image.re + term.re, image.im + term.im};
            weighted = (cvec){vfma(square, term.re, weighted.re), vfma(square, term.im, weighted.im)};
        }
        node_store(&wave->image, node, image);
        const vec t = vload(wave->times + node);
        const cvec value = node_load(&wave->values, node);
        const cvec low = cvec_mul(value, image), high = cvec_mul(value, weighted);
        const vec powers[PYRT_NODE_POWERS] = {vset(1), t, t * t, t, t * t};
        UNROLLED
        for (int i = 0; i < PYRT_NODE_POWERS; i++) {
            sums_re[i] = vfma(powers[i], i < 3 ? low.re : high.re, sums_re[i]);
            sums_im[i] = vfma(powers[i], i < 3 ? low.im : high.im, sums_im[i]);
        }
    }
    node_store_sums(sums_re, PYRT_NODE_POWERS, wave->image_re);
    node_store_sums(sums_im, PYRT_NODE_POWERS, wave->image_im);
}

static void node_wave(const pyrt_quadrature *quadrature, const pyrt_nodes *coupling, pyrt_node_shape shape,
                      pyrt_node_wave *wave) {
    vec sums[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const vec t = vload(quadrature->times + node), from_pivot = t - vset(shape.pivot);
        const vec level = vexp(t * vset(shape.slope)) * vload(quadrature->roots + node);
        const cvec z = vphasor(t * vfma(t, vset(shape.sweep / 2), vset(shape.cycles)));
        node_store(&wave->values, node, (cvec){z.re * level, z.im * level});
        node_store(&wave->image, node, (cvec){vset(0), vset(0)});
        vstore(wave->times + node, from_pivot);
        vec term = level * level;
        UNROLLED
        for (int i = 0; i < PYRT_NODE_POWERS; i++, term *= from_pivot)
            sums[i] += term;
    }
    node_store_sums(sums, PYRT_NODE_POWERS, wave->energy);
    memset(wave->image_re, 0, sizeof wave->image_re);
    memset(wave->image_im, 0, sizeof wave->image_im);
    if (coupling)
        node_add_image(coupling, wave);
}

static void node_dots(const pyrt_node_wave *wave, const pyrt_nodes *x, float re[3], float im[3]) {
    vec sums[8] = {0};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const cvec value = node_load(&wave->values, node);
        const vec t = vload(wave->times + node);
        cvec term = cvec_mul(node_load(x, node), (cvec){value.re, -value.im});
        UNROLLED
        for (int i = 0; i < 3; i++, term = (cvec){term.re * t, term.im * t}) {
            sums[i] += term.re;
            sums[3 + i] += term.im;
        }
    }
    float both[6];
    node_store_sums(sums, 6, both);
    memcpy(re, both, 3 * sizeof *re);
    memcpy(im, both + 3, 3 * sizeof *im);
}

static void node_scale(const pyrt_nodes *values, float a, float b, const pyrt_nodes *base, pyrt_nodes *out) {
    for (int node = 0; node < PYRT_NODES; node += LANES)
        node_store(out, node,
                   node_add_product(base ? node_load(base, node) : (cvec){vset(0), vset(0)},
                                    (cvec){vset(a), vset(-b)}, node_load(values, node)));
}

static void node_restore(const pyrt_node_wave *wave, float a, float b, pyrt_nodes *x) {
    const cvec half = {vset(a / 2), vset(-b / 2)};
    for (int node = 0; node < PYRT_NODES; node += LANES) {
        const cvec own = node_add_product(node_load(x, node), half, node_load(&wave->values, node));
        const cvec image = cvec_mul(half, node_load(&wave->image, node));
        node_store(x, node, (cvec){own.re + image.re, own.im - image.im});
    }
}

static void node_couple(const float *rows, int stride, int n, float first, float step, float *scratch,
                        pyrt_nodes coupling[PYRT_NODES]) {
    enum { GROUP = 4 };
    float *cosine = scratch, *sine = scratch + stride;
    for (int i = 0; i < n; i += LANES) {
        const cvec z = vphasor(vfma(vramp() + vset((float)i), vset(step), vset(first)));
        vstore(cosine + i, z.re);
        vstore(sine + i, z.im);
    }
    for (int node = 0; node < PYRT_NODES; node++)
        for (int from = node / GROUP * GROUP; from < PYRT_NODES; from += GROUP) {
            cvec group[GROUP] = {0};
            for (int i = 0; i < n; i += LANES) {
                const vec own = vload(rows + node * stride + i);
                const cvec z = {own * vload(cosine + i), own * vload(sine + i)};
                UNROLLED
                for (int k = 0; k < GROUP; k++) {
                    const vec other = vload(rows + (from + k) * stride + i);
                    group[k] = (cvec){vfma(other, z.re, group[k].re), vfma(other, z.im, group[k].im)};
                }
            }
            UNROLLED
            for (int k = 0; k < GROUP; k++) {
                coupling[node].re[from + k] = coupling[from + k].re[node] = vsum(group[k].re);
                coupling[node].im[from + k] = coupling[from + k].im[node] = vsum(group[k].im);
            }
        }
}

static const struct pyrt_node_kernels NODE_KERNELS = {node_correlate, node_subtract, node_wave,  node_dots,
                                                      node_scale,     node_restore,  node_couple};
