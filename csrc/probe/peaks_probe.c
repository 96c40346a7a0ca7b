#include "probe/peaks_probe.h"
#include "fit/peaks/table.h"

void pyrt_probe_peak_table(int linear, float slope, float sweep, double *peak) {
    pyrt_peak_table table;
    pyrt_peak_table_init(&table);
    pyrt_peak_table_read(&table, (pyrt_shape){.slope = slope, .sweep = sweep, .linear = linear}, peak);
}
