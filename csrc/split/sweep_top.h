/* How high a hit's body starts. A body may sweep down from several kilohertz within the attack, and so die
   away in every band as a click does. But its half cycles lengthen smoothly and keep their height. */
#ifndef PYRT_SWEEP_TOP_H
#define PYRT_SWEEP_TOP_H

#include "base/base.h"

/* How much of a hit it is worth showing. */
#define PYRT_SWEEP_SECONDS 0.012

/* [audio] In Hz, from the first n samples of a hit, which are smoothed in place. 0 if there is no such sweep.
 */
double pyrt_sweep_top(float *x, int n, double sample_rate);

#endif
