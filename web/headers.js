// What a sound file's header says. A browser tells neither a file's own rate nor, before decoding, its length.

/**
 * Uncompressed, interleaved samples.
 * @typedef {object} Pcm
 * @property {number} start In bytes.
 * @property {number} width Of a sample, in bytes.
 * @property {"signed" | "unsigned" | "float"} kind
 * @property {boolean} little Whether the lowest byte comes first.
 */

/**
 * @typedef {object} Header
 * @property {number} rate
 * @property {number} channels
 * @property {number} length In samples of each channel. Without `pcm` it is an estimate, or 0 if unknown.
 * @property {Pcm} [pcm]
 * @property {number} [bits] Of a lossless file's samples.
 */

const WAV_INTEGER = 1;
const WAV_FLOAT = 3;
const WAV_EXTENSIBLE = 0xfffe;
const OPUS_RATE_HZ = 48000;
const MPEG1_RATES_HZ = [44100, 48000, 32000];
const MPEG1_KBPS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBPS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MP3_SEARCH_BYTES = 8192; // for the first frame, past any padding
const MP3_PROOF_FRAMES = 3; // in a row, which other data does not have by chance

/** Null for another format, or a header that is cut short. @param {DataView} file @returns {Header | null} */
export function readHeader(file) {
  try {
    if (has(file, 0, "RIFF") && has(file, 8, "WAVE")) return wav(file);
    if (has(file, 0, "FORM") && has(file, 8, "AIF")) return aiff(file);
    if (has(file, 0, "OggS")) return ogg(file);
    const start = afterId3(file);
    return has(file, start, "fLaC") ? flac(file, start) : mp3(file, start);
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

/** @param {DataView} file @param {number} at @param {string} text */
function has(file, at, text) {
  return at + text.length <= file.byteLength && [...text].every((c, i) => file.getUint8(at + i) === c.charCodeAt(0));
}

/**
 * Where a chunk's content lies. Of one that is cut short, that is what remains.
 * @param {DataView} file @param {string} name @param {boolean} little
 */
function chunk(file, name, little) {
  for (let at = 12; at + 8 <= file.byteLength; ) {
    const size = file.getUint32(at + 4, little);
    if (has(file, at, name)) return { start: at + 8, end: Math.min(at + 8 + size, file.byteLength) };
    at += 8 + size + (size % 2);
  }
  return null;
}

/** @param {number} rate @param {number} channels @param {Pcm} pcm @param {number} end @returns {Header | null} */
function uncompressed(rate, channels, pcm, end) {
  if (!(pcm.kind === "float" ? [4, 8] : [1, 2, 3, 4]).includes(pcm.width)) return null;
  return { rate, channels, pcm, length: Math.floor(Math.max(end - pcm.start, 0) / (channels * pcm.width)) };
}

/** @param {DataView} file @returns {Header | null} */
function wav(file) {
  const format = chunk(file, "fmt ", true);
  const data = chunk(file, "data", true);
  if (!format || !data) return null;
  const word = (/** @type {number} */ offset) => file.getUint16(format.start + offset, true);
  const code = word(0) === WAV_EXTENSIBLE ? word(24) : word(0);
  const [channels, width] = [word(2), Math.ceil(word(14) / 8)];
  const rate = file.getUint32(format.start + 4, true);
  if (code !== WAV_INTEGER && code !== WAV_FLOAT) return { rate, channels, length: 0 };
  const kind = code === WAV_FLOAT ? "float" : width === 1 ? "unsigned" : "signed";
  return uncompressed(rate, channels, { start: data.start, width, kind, little: true }, data.end);
}

/** @param {DataView} file @returns {Header | null} */
function aiff(file) {
  const common = chunk(file, "COMM", false);
  const data = chunk(file, "SSND", false);
  if (!common || !data) return null;
  const at = common.start;
  const [channels, length] = [file.getUint16(at), file.getUint32(at + 2)];
  // The rate is an 80-bit float.
  const rate = Math.round(file.getUint32(at + 10) * 2 ** (file.getUint16(at + 8) - 16383 - 31));
  const coded = (/** @type {string[]} */ ...names) =>
    has(file, 8, "AIFC") ? names.some((name) => has(file, at + 18, name)) : names.includes("NONE");
  const floatWidth = coded("fl32", "FL32") ? 4 : coded("fl64", "FL64") ? 8 : 0;
  if (!floatWidth && !coded("NONE", "twos", "sowt", "in24", "in32")) return { rate, channels, length: 0 };
  const start = data.start + 8 + file.getUint32(data.start);
  const width = floatWidth || Math.ceil(file.getUint16(at + 6) / 8);
  const end = Math.min(data.end, start + length * channels * width);
  return uncompressed(rate, channels, { start, width, kind: floatWidth ? "float" : "signed", little: coded("sowt") }, end);
}

/** @param {DataView} file @param {number} start @returns {Header} */
function flac(file, start) {
  const packed = file.getUint32(start + 18);
  return {
    rate: packed >>> 12,
    channels: ((packed >> 9) & 7) + 1,
    bits: ((packed >> 4) & 31) + 1,
    length: (packed & 15) * 2 ** 32 + file.getUint32(start + 22),
  };
}

/** @param {DataView} file @returns {Header | null} */
function ogg(file) {
  let length = 0;
  for (let page = 0; has(file, page, "OggS") && page + 27 <= file.byteLength; ) {
    length = Math.max(length, Number(file.getBigInt64(page + 6, true)));
    const sizes = new Uint8Array(file.buffer).subarray(page + 27, page + 27 + file.getUint8(page + 26));
    page += sizes.reduce((sum, size) => sum + size, 27 + sizes.length);
  }
  const at = 27 + file.getUint8(26);
  if (has(file, at, "\x01vorbis")) return { rate: file.getUint32(at + 12, true), channels: file.getUint8(at + 11), length };
  if (has(file, at, "OpusHead")) return { rate: OPUS_RATE_HZ, channels: file.getUint8(at + 9), length };
  return has(file, at, "\x7fFLAC") ? { ...flac(file, at + 9), length } : null;
}

/** @param {DataView} file */
function afterId3(file) {
  let at = 0;
  while (has(file, at, "ID3")) at += 10 + [6, 7, 8, 9].reduce((size, i) => size * 128 + file.getUint8(at + i), 0);
  return at;
}

/** @param {DataView} file @param {number} start @returns {Header | null} */
function mp3(file, start) {
  for (let first = start; first < start + MP3_SEARCH_BYTES; first++) {
    const found = mp3Frame(file, first);
    if (!found) continue;
    let count = 0;
    for (let at = first, frame; (frame = mp3Frame(file, at)); at += frame.size) count++;
    if (count >= MP3_PROOF_FRAMES) return { rate: found.rate, channels: found.channels, length: count * found.length };
  }
  return null;
}

/** @param {DataView} file @param {number} at */
function mp3Frame(file, at) {
  const word = at + 4 <= file.byteLength ? file.getUint32(at) : 0;
  if (word >>> 21 !== 0x7ff || ((word >> 17) & 3) !== 1) return null;
  const divisor = [4, NaN, 2, 1][(word >> 19) & 3]; // MPEG 2.5, reserved, 2 and 1
  const rate = MPEG1_RATES_HZ[(word >> 10) & 3] / divisor;
  const [length, table] = divisor === 1 ? [1152, MPEG1_KBPS] : [576, MPEG2_KBPS];
  const kbps = table[(word >> 12) & 15];
  if (!rate || !kbps) return null;
  const size = Math.floor((length * kbps * 125) / rate) + ((word >> 9) & 1);
  return { rate, length, size, channels: ((word >> 6) & 3) === 3 ? 1 : 2 };
}
