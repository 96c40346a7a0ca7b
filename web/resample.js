// A sidechain as `pyrt render` takes it. The filter is that of pyrt/_base/resampling.py.

const LOBES = 12; // of the sinc, on each side
const CUTOFF_SHARE = 0.85; // of the lower Nyquist rate
const MOST_PHASES = 1024;

/**
 * The mean of its channels at another rate, cut to `longest` samples.
 * @param {import("./decode.js").Sound} sound @param {number} rate @param {number} longest
 */
export function monoAt({ rate: from, channels }, rate, longest) {
  const mono = channels[0].map((_, i) => channels.reduce((sum, samples) => sum + samples[i], 0) / channels.length);
  if (from === rate) return mono.subarray(0, longest);
  const cutoff = CUTOFF_SHARE * Math.min(rate / from, 1);
  const half = Math.ceil(LOBES / cutoff);
  const phases = Math.min(rate / gcd(from, rate), MOST_PHASES);
  const kernels = Array.from({ length: phases }, (_, phase) => kernel(phase / phases, cutoff, half));
  return new Float32Array(Math.min(Math.ceil((mono.length * rate) / from), longest)).map((_, i) => {
    const first = Math.floor((i * from) / rate) + 1 - half;
    const weights = kernels[Math.floor((((i * from) % rate) * phases) / rate)];
    const end = Math.min(weights.length, mono.length - first);
    let sum = 0;
    for (let tap = Math.max(-first, 0); tap < end; tap++) sum += weights[tap] * mono[first + tap];
    return sum;
  });
}

/** @param {number} fraction @param {number} cutoff @param {number} half */
function kernel(fraction, cutoff, half) {
  const weights = Array.from({ length: 2 * half }, (_, tap) => {
    const angle = Math.PI * (fraction - (tap + 1 - half));
    return (angle ? Math.sin(cutoff * angle) / angle : cutoff) * Math.cos(angle / (2 * half)) ** 4;
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return Float32Array.from(weights, (weight) => weight / total);
}

/** @param {number} a @param {number} b @returns {number} */
function gcd(a, b) {
  return b ? gcd(b, a % b) : a;
}
