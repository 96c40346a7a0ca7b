/* Finds the frequency at which a hit's body starts. A body may sweep down from several kilohertz within the
   attack, and so decay in every band as a click does. But its half cycles lengthen smoothly and keep their
   height. */
#ifndef PYRT_SWEEP_H
#define PYRT_SWEEP_H

/* [audio] Reads the first n samples of a hit, and smooths them in place. Returns 0 if there is no sweep. */
double pyrt_sweep_start_hz(float *x, int n, double sample_rate);

#endif
