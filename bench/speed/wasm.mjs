// Time the site's module on stereo floats. Prints the least CPU seconds.
// node wasm.mjs MODULE SAMPLES JOB, where JOB is the JSON of wasm.py.
import { readFileSync } from "node:fs";
import process from "node:process";
import { WASI } from "node:wasi";

const CHANNELS = 2;
const RUNS = 3; // the first is the compiler's warm-up

const [modulePath, samplesPath, job] = process.argv.slice(2);
const { rate, config, params } = JSON.parse(job);
const wasi = new WASI({ version: "preview1" });
const { instance } = await WebAssembly.instantiate(readFileSync(modulePath), { wasi_snapshot_preview1: wasi.wasiImport });
wasi.initialize(instance);
const core = instance.exports;

const samples = readFileSync(samplesPath);
const [input, output, settings] = [samples.length, samples.length, config.size].map((size) => core.malloc(size));
const memory = () => Buffer.from(core.memory.buffer);
memory().set(samples, input);
memory().fill(0, settings, settings + config.size);
memory().writeDoubleLE(rate, settings + config.offsets.sample_rate);
memory().writeInt32LE(CHANNELS, settings + config.offsets.channels);
const engine = core.pyrt_engine_create(settings, 0);
for (const [param, value] of params) core.pyrt_engine_set(engine, param, value);

let best = Infinity;
for (let run = 0; run < RUNS; run++) {
  core.pyrt_engine_reset(engine);
  const start = process.cpuUsage();
  core.pyrt_engine_process(engine, input, output, samples.length / Float32Array.BYTES_PER_ELEMENT / CHANNELS);
  const { user, system } = process.cpuUsage(start);
  best = Math.min(best, (user + system) / 1e6);
}
console.log(best);
