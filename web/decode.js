// A sound file's samples, at its own rate and length.

import { readHeader } from "./headers.js";

/** @typedef {{rate: number, channels: Float32Array<ArrayBuffer>[]}} Sound */

export const LONGEST_SECONDS = 300;
const LARGEST_BYTES = 1e9; // a file is read whole
// As in pyrt_config.
const LOWEST_RATE_HZ = 8000;
const HIGHEST_RATE_HZ = 192000;
const MOST_CHANNELS = 8;

/** Throws an Error whose message is for the user. @param {Blob} file @returns {Promise<Sound>} */
export async function decode(file) {
  if (file.size > LARGEST_BYTES) throw new Error(`The file is larger than ${LARGEST_BYTES / 1e9} GB. Use a part of it.`);
  const bytes = await file.arrayBuffer().catch((cause) => {
    throw new Error("The file could not be read.", { cause });
  });
  const view = new DataView(bytes);
  const header = readHeader(view);
  if (!header) throw new Error("The file could not be decoded. Use WAV, AIFF, FLAC, Ogg or MP3.");
  const { rate, channels: count, length, pcm } = header;
  if (rate < LOWEST_RATE_HZ || rate > HIGHEST_RATE_HZ)
    throw new Error(`The file's sample rate is ${rate} Hz. It must be ${LOWEST_RATE_HZ} to ${HIGHEST_RATE_HZ} Hz.`);
  if (count < 1 || count > MOST_CHANNELS)
    throw new Error(`The file has ${count} channels. It must have 1 to ${MOST_CHANNELS}.`);
  // An estimate includes the encoder's padding, which is under a second.
  checkLength(length / rate - (pcm ? 0 : 1));
  const channels = pcm ? unpacked(view, pcm, count, length) : await decompressed(bytes, header);
  checkLength(channels[0].length / rate);
  if (!channels[0].length) throw new Error("The file holds no sound.");
  return { rate, channels };
}

/** @param {number} seconds */
function checkLength(seconds) {
  if (seconds > LONGEST_SECONDS)
    throw new Error(`The file is longer than ${LONGEST_SECONDS / 60} minutes. Use a part of it.`);
}

/**
 * Browsers differ in how they scale PCM, and most refuse AIFF.
 * @param {DataView} view @param {import("./headers.js").Pcm} pcm @param {number} count @param {number} length
 */
function unpacked(view, { start, width, kind, little }, count, length) {
  /** @param {number} at */
  function sample(at) {
    if (kind === "float") return width === 4 ? view.getFloat32(at, little) : view.getFloat64(at, little);
    if (kind === "unsigned") return view.getUint8(at) / 128 - 1;
    let word = 0;
    for (let i = 0; i < width; i++) word |= view.getUint8(at + (little ? width - 1 - i : i)) << (24 - 8 * i);
    return word / 2 ** 31;
  }
  return Array.from({ length: count }, (_, channel) => {
    const samples = new Float32Array(length);
    for (let i = 0; i < length; i++) samples[i] = sample(start + (i * count + channel) * width);
    return samples;
  });
}

/** @param {ArrayBuffer} bytes @param {import("./headers.js").Header} header */
async function decompressed(bytes, { rate, bits }) {
  // A context resamples to its own rate.
  const buffer = await new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes).catch((cause) => {
    throw new Error("The file could not be decoded. It is damaged, or this browser lacks its format.", { cause });
  });
  const channels = Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
  if (bits && bits <= 16) channels.forEach(restoreSteps);
  return channels;
}

/** Chromium divides positive 16-bit samples by 32767, and others by 32768. @param {Float32Array} samples */
function restoreSteps(samples) {
  if (samples.every((sample) => sample < 1 && Number.isInteger(sample * 32768))) return;
  for (let i = 0; i < samples.length; i++) if (samples[i] > 0) samples[i] = Math.round(samples[i] * 32767) / 32768;
}
