// Reads `pyrt_view` structs, as csrc/pyrt.h lays them out.

/** @import {Layout} from "./link.js" */
/** @typedef {ReturnType<typeof readViews>[number]} View */

export const COLUMNS = 32;
export const TRACE = { tone: 0, transient: 1, noise: 2, output: 3, sidechain: 4 };
/** A column has a low and a high for each trace. */
export const COLUMN_FLOATS = 10;
export const BAND_HZ = 50;
const BANDS = 7;

/** @param {ArrayBuffer} bytes @param {Layout} layout */
export function readViews(bytes, { size, offsets }) {
  return Array.from({ length: Math.floor(bytes.byteLength / size) }, (_, index) => {
    const data = new DataView(bytes, index * size, size);
    /** @param {string} field @param {number} count */
    function floats(field, count) {
      return new Float32Array(count).map((_, i) => data.getFloat32(offsets[field] + 4 * i, true));
    }
    const atoms = data.getInt32(offsets.atom_count, true);
    return {
      time: Number(data.getBigInt64(offsets.time, true)),
      columnLength: data.getInt32(offsets.column_length, true),
      onsets: data.getUint32(offsets.onsets, true),
      kicks: data.getUint32(offsets.kicks, true),
      rest: floats("rest", 2 * COLUMNS),
      columns: floats("columns", COLUMNS * COLUMN_FLOATS),
      atomHz: floats("atom_hz", atoms),
      atomLevel: floats("atom_level", atoms),
      keyLevel: floats("key_level", BANDS),
      duckGain: floats("duck_gain", BANDS),
    };
  });
}
