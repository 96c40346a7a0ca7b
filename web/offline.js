// The engine over a whole sound, with its latency removed, as in pyrt/_offline.py and pyrt/_lookahead.py.

import { monoAt } from "./resample.js";
import { dominantNote, notesToTune } from "./vote.js";

/** @typedef {import("./decode.js").Sound} Sound */
/** @typedef {import("./vote.js").Hit} Hit */
/** @typedef {Float32Array<ArrayBuffer>[]} Blocks Interleaved samples. */
/**
 * What is needed of hello.json.
 * @typedef {object} Hello
 * @property {{name: string}[]} params In the order of pyrt_param.
 * @property {Record<string, {size: number, offsets: Record<string, number>}>} structs
 */

const BLOCK_SECONDS = 0.25; // a block cannot hold more hits than the core keeps waiting
const PYTHON_BLOCK_SAMPLES = 1 << 15;
const LEARNING_SECONDS = 10;
const MARGIN_SECONDS = 0.02; // a hit's start may lie a little after its onset
const ENDING_SECONDS = 0.1; // of silence, which ends the last hit
const HITS_IN_BLOCK = 256; // there is at most one in 2 ms
const LAST_TUNE_TO_NOTE = 13; // from 1 to here, `tune` names a note

/** One pass over one sound. It frees nothing, so give it a core of its own. */
export class Offline {
  /**
   * @param {import("./core.js").Core} core @param {Hello} hello @param {Sound} sound
   * @param {Record<string, number>} values
   */
  constructor(core, hello, sound, values) {
    this.core = core;
    this.structs = hello.structs;
    this.names = hello.params.map(({ name }) => name);
    this.sound = sound;
    this.width = sound.channels.length;
    this.length = sound.channels[0].length;
    this.blockLength = Math.round(BLOCK_SECONDS * sound.rate);
    this.input = this.allocateBlock();
    const { size, offsets } = this.structs.pyrt_config;
    const config = this.allocate(size);
    this.memory.setFloat64(config + offsets.sample_rate, sound.rate, true);
    this.memory.setInt32(config + offsets.channels, this.width, true);
    this.engine = made(core.pyrt_engine_create(config, 0));
    this.names.forEach((name, param) => core.pyrt_engine_set(this.engine, param, values[name] ?? NaN));
  }

  /** @param {Sound | null} sidechain @returns {Blocks} */
  render(sidechain) {
    const { core, engine } = this;
    const notes = this.notes();
    this.learnKicks();
    const key = sidechain ? [monoAt(sidechain, this.sound.rate, this.length)] : null;
    const [keyInput, output] = [key ? this.allocateBlock() : 0, this.allocateBlock()];
    const hit = this.allocate(this.structs.pyrt_hit.size);
    const margin = Math.round(MARGIN_SECONDS * this.sound.rate);
    let told = 0;
    return this.aligned([output], (start, count) => {
      // The first is told at once, so that the engine does not go by what it hears until then.
      for (; told < notes.length && (!told || notes[told].start < start + count + margin); told++) {
        this.writeHit(hit, notes[told]);
        core.pyrt_engine_foretell(engine, hit);
      }
      if (key) this.fill(keyInput, key, start, count);
      core.pyrt_engine_process_keyed(engine, this.input, keyInput, 1, output, count);
    })[0];
  }

  /** Tone, transient and noise. @returns {Blocks[]} */
  split() {
    this.learnKicks();
    const stems = [this.allocateBlock(), this.allocateBlock(), this.allocateBlock()];
    return this.aligned(stems, (_, count) => this.core.pyrt_engine_split(this.engine, this.input, ...stems, count));
  }

  /**
   * What `step` writes to each output, one latency earlier.
   * @private @param {number[]} outputs @param {(start: number, count: number) => void} step
   */
  aligned(outputs, step) {
    const latency = this.core.pyrt_engine_latency(this.engine);
    const results = outputs.map(() => /** @type {Blocks} */ ([]));
    for (const [start, count] of this.blocks(this.length + latency)) {
      step(start, count);
      const early = Math.max(latency - start, 0) * this.width;
      outputs.forEach((output, i) => results[i].push(this.floats(output, count * this.width).slice(early)));
    }
    return results;
  }

  /**
   * Puts each block in `input`, and gives its start and length. After the sound comes silence. The cuts are
   * Python's, so that the engine is told of each hit at the same sample.
   * @private @param {number} end
   */
  *blocks(end) {
    for (let start = 0, count; start < end; start += count) {
      const untilCut = PYTHON_BLOCK_SAMPLES - (start % PYTHON_BLOCK_SAMPLES);
      count = Math.min(this.blockLength, untilCut, end - start);
      this.fill(this.input, this.sound.channels, start, count);
      yield [start, count];
    }
  }

  /** The hits to tell `tune` of. It is turned off if the sound has no note. @private */
  notes() {
    const param = this.names.indexOf("tune");
    const tune = this.core.pyrt_engine_get(this.engine, param);
    if (tune < 1 || tune > LAST_TUNE_TO_NOTE) return [];
    const { hits } = this.search(this.length + Math.round(ENDING_SECONDS * this.sound.rate));
    if (dominantNote(hits)) return notesToTune(hits);
    this.core.pyrt_engine_set(this.engine, param, 0);
    return [];
  }

  /** @private */
  learnKicks() {
    if (!this.core.pyrt_engine_get(this.engine, this.names.indexOf("focus"))) return;
    const { finder } = this.search(Math.min(this.length, LEARNING_SECONDS * this.sound.rate));
    this.core.pyrt_engine_learn(this.engine, finder);
  }

  /** A note finder that has heard the sound up to `end`, and its hits. @private @param {number} end */
  search(end) {
    const { pyrt_hit: hit, pyrt_hit_origin: origin } = this.structs;
    const finder = made(this.core.pyrt_note_finder_create(this.sound.rate, this.width, 0));
    const [found, origins] = [hit, origin].map(({ size }) => this.allocate(HITS_IN_BLOCK * size));
    const hits = [];
    for (const [, count] of this.blocks(end)) {
      const written = this.core.pyrt_note_finder_trace(finder, this.input, count, found, origins, HITS_IN_BLOCK);
      for (let i = 0; i < written; i++) hits.push(this.readHit(found + i * hit.size, origins + i * origin.size));
    }
    return { finder, hits };
  }

  /** @private @param {number} at @param {number} originAt @returns {Hit} */
  readHit(at, originAt) {
    const [hit, note, origin] = ["pyrt_hit", "pyrt_note", "pyrt_hit_origin"].map((name) => this.structs[name].offsets);
    const whole = (/** @type {number} */ place) => Number(this.memory.getBigInt64(place, true));
    return {
      start: whole(at + hit.start),
      length: whole(at + hit.length),
      level: this.memory.getFloat32(at + hit.level, true),
      hertz: this.memory.getFloat32(at + hit.note + note.hertz, true),
      confidence: this.memory.getFloat32(at + hit.note + note.confidence, true),
      onset: whole(originAt + origin.onset),
      drum: whole(originAt + origin.drum),
      guessed: this.memory.getInt32(originAt + origin.guessed, true),
    };
  }

  /** @private @param {number} at @param {Hit} hit */
  writeHit(at, { start, length, level, hertz, confidence }) {
    const [hit, note] = [this.structs.pyrt_hit.offsets, this.structs.pyrt_note.offsets];
    this.memory.setBigInt64(at + hit.start, BigInt(start), true);
    this.memory.setBigInt64(at + hit.length, BigInt(length), true);
    this.memory.setFloat32(at + hit.level, level, true);
    this.memory.setFloat32(at + hit.note + note.hertz, hertz, true);
    this.memory.setFloat32(at + hit.note + note.confidence, confidence, true);
  }

  /** @private @param {number} at @param {Float32Array[]} channels @param {number} start @param {number} count */
  fill(at, channels, start, count) {
    const block = this.floats(at, count * channels.length).fill(0);
    channels.forEach((samples, channel) => {
      const part = samples.subarray(start, start + count);
      for (let i = 0; i < part.length; i++) block[i * channels.length + channel] = part[i];
    });
  }

  /** @private */
  get memory() {
    return new DataView(this.core.memory.buffer);
  }

  /** @private @param {number} at @param {number} count */
  floats(at, count) {
    return new Float32Array(this.core.memory.buffer, at, count);
  }

  /** Filled with zeros. @private @param {number} size */
  allocate(size) {
    const at = made(this.core.malloc(size));
    new Uint8Array(this.core.memory.buffer, at, size).fill(0);
    return at;
  }

  /** @private */
  allocateBlock() {
    return this.allocate(this.blockLength * this.width * Float32Array.BYTES_PER_ELEMENT);
  }
}

/** `decode` has checked the rate and the channels, which leaves one way to fail. @param {number} pointer */
function made(pointer) {
  if (!pointer) throw new Error("The browser ran out of memory.");
  return pointer;
}
