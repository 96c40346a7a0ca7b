// Runs the engine on the browser's audio thread. Input 0 is the sound, and input 1 a sidechain of one channel.

import { instantiate } from "./core.js";

/** @import {Layout} from "../pyrt/_panel/page/link.js" */
/**
 * @typedef {{wasm: ArrayBuffer, structs: Record<string, Layout>, channels: number, values: number[]}} Setup
 * @typedef {{note: number, velocity: number, time: number}} Played
 * @typedef {{type: "tick", now: number, views: ArrayBuffer, events: Played[], levels: number[], load: number}} Tick
 * @typedef {Tick | {type: "ready", latency: number, frame: number} | {type: "failed", message: string}} Report
 */

const BLOCK_SAMPLES = 128;
const TICK_SECONDS = 1 / 30;
const VIEWS_KEPT = 32;
const EVENTS_KEPT = 64;
// The only clock here counts whole milliseconds, so the load is a mean over many blocks.
const LOAD_SECONDS = 1;
// Three of `pyrt_meters`, and then two of `pyrt_reductions`.
const [METERS, LEVELS] = [3, 5];

class Processor extends AudioWorkletProcessor {
  #running = false;
  #samples = 0;
  #nextTick = 0;
  #load = 0;

  /** @param {{processorOptions: Setup}} options */
  constructor({ processorOptions: { wasm, structs, channels, values } }) {
    super();
    /** @type {any} */
    const core = instantiate(wasm);
    const { pyrt_config, pyrt_error, pyrt_view, pyrt_event } = structs;
    this.core = core;
    this.structs = structs;
    this.channels = channels;
    this.at = {
      audio: core.malloc(4 * BLOCK_SAMPLES * channels),
      key: core.malloc(4 * BLOCK_SAMPLES),
      views: core.malloc(VIEWS_KEPT * pyrt_view.size),
      events: core.malloc(EVENTS_KEPT * pyrt_event.size),
      levels: core.malloc(4 * LEVELS),
    };
    const [config, error] = [core.malloc(pyrt_config.size), core.malloc(pyrt_error.size)];
    new Uint8Array(core.memory.buffer, config, pyrt_config.size).fill(0);
    const fields = new DataView(core.memory.buffer, config);
    fields.setFloat64(pyrt_config.offsets.sample_rate, sampleRate, true);
    fields.setInt32(pyrt_config.offsets.channels, channels, true);
    this.engine = core.pyrt_engine_create(config, error);
    // Nothing allocates from here on, so the memory stays where it is.
    this.floats = new Float32Array(core.memory.buffer);
    this.data = new DataView(core.memory.buffer);
    if (!this.engine) {
      const text = new Uint8Array(core.memory.buffer, error + pyrt_error.offsets.message);
      this.#report({ type: "failed", message: String.fromCharCode(...text.subarray(0, text.indexOf(0))) });
      return;
    }
    this.#set(values);
    this.port.onmessage = ({ data }) => this.#set(data);
    this.#running = true;
    const frame = this.data.getInt32(core.pyrt_engine_config(this.engine) + pyrt_config.offsets.frame, true);
    this.#report({ type: "ready", latency: core.pyrt_engine_latency(this.engine), frame });
  }

  /** @param {Float32Array[][]} inputs @param {Float32Array[][]} outputs */
  process(inputs, outputs) {
    if (!this.#running) return false;
    const started = Date.now();
    const { floats, channels, at } = this;
    const [sound, key, output, first] = [inputs[0], inputs[1][0], outputs[0], at.audio / 4];
    if (this.#samples >= this.#nextTick) this.#tick();
    // An input that nothing plays into has no channels.
    for (let c = 0; c < channels; c++) {
      for (let i = 0; i < BLOCK_SAMPLES; i++) floats[first + i * channels + c] = sound[c] ? sound[c][i] : 0;
    }
    if (key) floats.set(key, at.key / 4);
    this.core.pyrt_engine_process_keyed(this.engine, at.audio, key ? at.key : 0, 1, at.audio, BLOCK_SAMPLES);
    for (let c = 0; c < channels; c++) {
      for (let i = 0; i < BLOCK_SAMPLES; i++) output[c][i] = floats[first + i * channels + c];
    }
    this.#samples += BLOCK_SAMPLES;
    this.#load += ((Date.now() - started) / 1000 - (this.#load * BLOCK_SAMPLES) / sampleRate) / LOAD_SECONDS;
    return true;
  }

  /** @param {number[]} values In the order of `pyrt_param`. */
  #set(values) {
    values.forEach((value, param) => this.core.pyrt_engine_set(this.engine, param, value));
  }

  #tick() {
    const { core, engine, at, data } = this;
    const { pyrt_view, pyrt_event } = this.structs;
    this.#nextTick += TICK_SECONDS * sampleRate;
    const viewBytes = core.pyrt_engine_look(engine, at.views, VIEWS_KEPT) * pyrt_view.size;
    const events = Array.from({ length: core.pyrt_engine_events(engine, at.events, EVENTS_KEPT) }, (_, index) => {
      const event = at.events + index * pyrt_event.size;
      return {
        note: data.getInt32(event + pyrt_event.offsets.note, true),
        velocity: data.getInt32(event + pyrt_event.offsets.velocity, true),
        time: Number(data.getBigInt64(event + pyrt_event.offsets.time, true)) / sampleRate,
      };
    });
    // WebAssembly returns a struct through a first argument.
    core.pyrt_engine_meters(at.levels, engine);
    core.pyrt_engine_reductions(at.levels + 4 * METERS, engine);
    this.#report({
      type: "tick",
      now: this.#samples / sampleRate,
      views: core.memory.buffer.slice(at.views, at.views + viewBytes),
      events,
      levels: [...this.floats.subarray(at.levels / 4, at.levels / 4 + LEVELS)],
      load: this.#load,
    });
  }

  /** @param {Report} report */
  #report(report) {
    this.port.postMessage(report);
  }
}

registerProcessor("pyrt", Processor);
