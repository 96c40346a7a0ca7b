/* The table of the peaks method by itself, for tests. cffi reads this file. */
#ifndef PYRT_PEAKS_PROBE_H
#define PYRT_PEAKS_PROBE_H

/* [main] The six terms of pyrt_peak_table_read(). */
void pyrt_probe_peak_table(int linear, float slope, float sweep, double *peak);

#endif
