// Writes WAV files of 32-bit floats, which keep whatever passes full scale.

const FLOAT_FORMAT = 3;
const SAMPLE_BYTES = 4;
const HEADER_BYTES = 58;

/** @param {Float32Array<ArrayBuffer>[]} blocks Interleaved. @param {number} rate @param {number} channels */
export function floatWav(blocks, rate, channels) {
  const size = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const frame = channels * SAMPLE_BYTES;
  const text = (/** @type {string} */ name) => new TextEncoder().encode(name);
  // Typed arrays are little-endian wherever browsers run.
  const header = [
    [text("RIFF"), Uint32Array.of(HEADER_BYTES - 8 + size), text("WAVE")],
    [text("fmt "), Uint32Array.of(18), Uint16Array.of(FLOAT_FORMAT, channels), Uint32Array.of(rate, rate * frame)],
    [Uint16Array.of(frame, 8 * SAMPLE_BYTES, 0)],
    [text("fact"), Uint32Array.of(4, size / frame)],
    [text("data"), Uint32Array.of(size)],
  ];
  return new Blob([...header.flat(), ...blocks], { type: "audio/wav" });
}
