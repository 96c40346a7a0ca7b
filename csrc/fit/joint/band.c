#include "fit/joint/band.h"
#include "base/base.h"

static const double MIN_PIVOT_SHARE = 1e-7; /* the entries are known only to this share of the diagonal */

/* at[0] becomes 1 / D, and the others L. */
void pyrt_band_factor(pyrt_band_row *rows, int count) {
    for (pyrt_band_row *row = rows; row < rows + count; row++) {
        PYRT_ASSERT(row->bandwidth < PYRT_BAND);
        PYRT_ASSERT(row->bandwidth <= (row == rows ? 0 : row[-1].bandwidth + 1));
        double scaled[PYRT_BAND], pivot = row->at[0];
        for (int d = row->bandwidth; d > 0; d--) {
            double sum = row->at[d];
            for (int e = row->bandwidth; e > d; e--)
                sum -= scaled[e] * row[-d].at[e - d];
            scaled[d] = sum;
            row->at[d] = sum * row[-d].at[0];
            pivot -= sum * row->at[d];
        }
        row->at[0] = row->at[0] > 0 && pivot > MIN_PIVOT_SHARE * row->at[0] ? 1 / pivot : 0;
    }
}

void pyrt_band_solve(const pyrt_band_row *rows, int count, double *x) {
    for (int i = 0; i < count; i++)
        for (int d = rows[i].bandwidth; d > 0; d--)
            x[i] -= rows[i].at[d] * x[i - d];
    for (int i = 0; i < count; i++)
        x[i] *= rows[i].at[0];
    for (int i = count - 1; i > 0; i--)
        for (int d = 1; d <= rows[i].bandwidth; d++)
            x[i - d] -= rows[i].at[d] * x[i];
}
