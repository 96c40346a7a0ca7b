#include "fit/joint/band.h"
#include "base/base.h"

static const double LEAST_PIVOT = 1e-7; /* of the diagonal: the entries are known no better */

/* at[0] becomes 1 / D, and the others L. */
void pyrt_band_factor(pyrt_band_row *rows, int count) {
    for (pyrt_band_row *row = rows; row < rows + count; row++) {
        PYRT_ASSERT(row->reach < PYRT_BAND);
        PYRT_ASSERT(row->reach <= (row == rows ? 0 : row[-1].reach + 1));
        double scaled[PYRT_BAND], pivot = row->at[0];
        for (int d = row->reach; d > 0; d--) {
            double sum = row->at[d];
            for (int e = row->reach; e > d; e--)
                sum -= scaled[e] * row[-d].at[e - d];
            scaled[d] = sum;
            row->at[d] = sum * row[-d].at[0];
            pivot -= sum * row->at[d];
        }
        row->at[0] = row->at[0] > 0 && pivot > LEAST_PIVOT * row->at[0] ? 1 / pivot : 0;
    }
}

void pyrt_band_solve(const pyrt_band_row *rows, int count, double *x) {
    for (int i = 0; i < count; i++)
        for (int d = rows[i].reach; d > 0; d--)
            x[i] -= rows[i].at[d] * x[i - d];
    for (int i = 0; i < count; i++)
        x[i] *= rows[i].at[0];
    for (int i = count - 1; i > 0; i--)
        for (int d = 1; d <= rows[i].reach; d++)
            x[i - d] -= rows[i].at[d] * x[i];
}
