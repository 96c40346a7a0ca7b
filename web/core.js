// Starts the C core. An AudioWorklet imports this, so it uses neither fetch nor TextDecoder.

/**
 * The functions of pyrt.h, with malloc and free. Pointers are offsets into `memory`, whose buffer is replaced
 * when it grows. A function that returns a struct takes a pointer to it first.
 * @typedef {{memory: WebAssembly.Memory} & Record<string, (...args: number[]) => number>} Core
 */

const WASI_SUCCESS = 0;
const WASI_UNSUPPORTED = 52;

/** @param {BufferSource} bytes Those of pyrt.wasm. @returns {Core} */
export function instantiate(bytes) {
  const module = new WebAssembly.Module(bytes);
  // The C library asks for an environment, which is empty, and for files, which the core never uses.
  /** @type {Record<string, (...args: number[]) => number>} */
  const calls = {
    environ_get: () => WASI_SUCCESS,
    environ_sizes_get(count, size) {
      const memory = new DataView(core.memory.buffer);
      memory.setUint32(count, 0, true);
      memory.setUint32(size, 0, true);
      return WASI_SUCCESS;
    },
    proc_exit(status) {
      throw new Error(`The engine stopped with status ${status}.`);
    },
  };
  for (const { name } of WebAssembly.Module.imports(module)) calls[name] ??= () => WASI_UNSUPPORTED;
  const core = /** @type {Core} */ (new WebAssembly.Instance(module, { wasi_snapshot_preview1: calls }).exports);
  core._initialize();
  return core;
}
