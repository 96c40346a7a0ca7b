/* The kernels in plain C: for any other processor, and the reference that the other sets are tested
   against. */
#define KERNEL_SET pyrt_kernels_plain
#define KERNEL_SET_NAME "plain"
#include "kernels/kernel_set.h"
