/* The kernels for WebAssembly's 128-bit SIMD, which is chosen when the module is built. */
#include "kernels/kernels.h"

#if defined(__wasm_simd128__)
#define PYRT_WASM
#define KERNEL_SET pyrt_kernels_wasm
#define KERNEL_SET_NAME "wasm"
#include "kernels/kernel_set.h"
#endif
