#include "probe/table_probe.h"
#include "fit/joint/newton.h"
#include "fit/pursuit/window_table.h"

int pyrt_probe_joint_table(const char *simd, const float *cycles, int count, float *rows, int repeats) {
    const pyrt_kernels *kernels = pyrt_kernels_find(simd, NULL);
    if (!kernels)
        return 0;
    pyrt_joint_table table;
    pyrt_joint_table_init(&table);
    while (repeats--)
        for (int i = 0; i < count; i++)
            kernels->lobe->lookup(table.rows, cycles[i] * PYRT_JOINT_OVERSAMPLING,
                                  rows + i * PYRT_LOBE_WIDTH);
    return count;
}

int pyrt_probe_joint_fit(const char *simd, float *x, int n, double *cycles, double *a, double *b, int count,
                         int steps) {
    pyrt_frame frame = {.kernels = pyrt_kernels_find(simd, NULL),
                        .channels = 1,
                        .max_span = n,
                        .max_atoms = count,
                        .residual = {x}};
    if (!frame.kernels)
        return 0;
    pyrt_arena arena = {0};
    pyrt_newton newton = {0};
    pyrt_newton_init(&newton, &arena, &frame);
    frame.fft = pyrt_fft_create(&arena, frame.kernels, pyrt_next_pow2(n));
    float *padded = PYRT_TAKE(&arena, float, pyrt_next_pow2(n));
    pyrt_sinusoid *set = PYRT_TAKE(&arena, pyrt_sinusoid, count);
    int left = 0;
    if (!arena.failed) {
        for (int k = 0; k < count; k++)
            set[k].cycles = cycles[k];
        pyrt_newton_load(&newton, &frame, (pyrt_span){0, n}, padded);
        left = pyrt_newton_fit(&newton, set, count, steps);
    }
    for (int k = 0; k < left; k++) {
        cycles[k] = set[k].cycles;
        a[k] = set[k].weights[0][0];
        b[k] = set[k].weights[1][0];
    }
    pyrt_arena_free(&arena);
    return left;
}

float pyrt_probe_window_match(const char *simd, const float *re, const float *im, float spacing,
                              double cycles, float *slope) {
    const pyrt_kernels *kernels = pyrt_kernels_find(simd, NULL);
    if (!kernels)
        return 0;
    pyrt_window_table table;
    pyrt_window_table_init(&table);
    const int bin = (int)(cycles / spacing);
    return pyrt_window_table_match(&table, kernels, re + bin, im + bin, (float)(cycles / spacing - bin),
                                   1 / spacing, slope);
}
