// Stands in for the panel's WebSocket: the engine runs in this browser, on a source that the bar chooses.

import { buildBar, showProblem, showState } from "./bar.js";
import { decode } from "./decode.js";
import { byId, save } from "./dom.js";
import { renderWav, stemWavs } from "./download.js";
import { feed } from "./feed.js";
import { openPlayer } from "./player.js";

/** @import {Hello, Layout, Message, Values} from "../pyrt/_panel/page/link.js" */
/** @import {Sound} from "./decode.js" */
/** @import {Player} from "./player.js" */
/** @typedef {{name: string, audio: Sound | MediaStream}} Source */
/** @typedef {{name: string, audio: Sound}} Sidechain */

const NO_SIMD =
  "This browser lacks WebAssembly SIMD, which pyrt needs. Chrome, Edge, Firefox and Safari have it in current versions.";
const NO_WORKLET = "This browser gives the page no AudioWorklet. It needs an https address, or localhost.";
const MICROPHONE_REFUSED = "The microphone was refused. Allow it in this site's settings, or open a file.";
const NO_MICROPHONE = "No microphone could be opened. Check that one is connected and free, or open a file.";
// A browser's treatment of speech would take a bass for noise.
const RAW_AUDIO = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

/** @param {unknown} error */
const reasonOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} name */
async function fetchOwn(name) {
  const response = await fetch(new URL(`../${name}`, import.meta.url)).catch(() => null);
  if (!response?.ok) throw new Error(`The site's ${name} could not be loaded. Reload the page to try again.`);
  return response;
}

/** @param {File} file @returns {Promise<Sidechain>} */
async function read(file) {
  try {
    return { name: file.name, audio: await decode(file) };
  } catch (error) {
    throw new Error(`${file.name}: ${reasonOf(error)}`);
  }
}

/** @returns {Promise<Source>} */
async function openMicrophone() {
  try {
    return { name: "Microphone", audio: await navigator.mediaDevices.getUserMedia({ audio: RAW_AUDIO }) };
  } catch (error) {
    throw new Error(error instanceof Error && error.name === "NotAllowedError" ? MICROPHONE_REFUSED : NO_MICROPHONE);
  }
}

/** @param {Source} source */
function release({ audio }) {
  if (audio instanceof MediaStream) audio.getTracks().forEach((track) => track.stop());
}

/**
 * @param {{message: (message: Message) => void, views: (bytes: ArrayBuffer) => void, lost: () => void}} on
 * @returns {(values: Values) => void} Sets parameters, in one step.
 */
export function connect(on) {
  /** @type {Hello & {structs: Record<string, Layout>}} */
  let hello;
  /** @type {ArrayBuffer} */
  let wasm;
  /** @type {Source} */
  let builtIn;
  /** @type {Source} */
  let source;
  /** @type {Sidechain | null} */
  let sidechain = null;
  /** @type {Player | undefined} */
  let player;
  /** @type {Values} */
  const values = {};
  let before = false;
  let rendering = false;
  let changes = Promise.resolve();

  /** Before is only for listening: it reaches neither a download nor a preset. */
  const heard = () => hello.params.map(({ name }) => (before && name === "bypass" ? 1 : values[name]));

  function show() {
    if (!player) return;
    showState({
      playing: player.context.state === "running",
      before,
      live: source.audio instanceof MediaStream,
      builtIn: source === builtIn,
      name: source.name,
      sidechain: sidechain?.name ?? null,
      rendering,
    });
  }

  /** What was playing stays if the new source fails. @param {Source} next @param {Sidechain | null} key */
  async function use(next, key) {
    const setup = { wasm, structs: hello.structs, values: heard() };
    const failed = () => showProblem("The engine stopped. Open the sound again to restart it.");
    const events = { tick: feed(on, hello.view), state: show, failed };
    const opened = await openPlayer(next.audio, key?.audio ?? null, setup, events).catch((error) => {
      if (next !== source) release(next);
      throw new Error(`${next.name} cannot be played: ${reasonOf(error)}`);
    });
    const isNew = next !== source;
    if (player && (isNew || player.context.state === "running")) opened.context.resume();
    player?.close();
    if (player && isNew) release(source);
    [player, source, sidechain] = [opened, next, key];
    player.set(heard());
    const { channels, frame, latency, context } = player;
    const info = {
      device: source.name,
      sample_rate: context.sampleRate,
      channels,
      latency_ms: (1000 * latency) / context.sampleRate,
      frame,
      sidechain: Boolean(key),
      fixed: {},
    };
    on.message({ ...hello, info, values });
    show();
  }

  /** Changes of source take turns, so the last one asked for wins. @param {() => Promise<void>} step */
  function change(step) {
    if (!player) return;
    showProblem("");
    changes = changes.then(step).catch((error) => showProblem(reasonOf(error)));
  }

  /** @type {import("./bar.js").Actions["download"]} */
  async function download(what) {
    const { name, audio } = source;
    if (rendering || audio instanceof MediaStream) return;
    showProblem("");
    rendering = true;
    show();
    try {
      const now = { ...values };
      const wav =
        what === "result" ? await renderWav(audio, sidechain?.audio ?? null, now) : (await stemWavs(audio, now))[what];
      save(wav, `${name.replace(/\.\w+$/, "")}-${what === "result" ? "pyrt" : what}.wav`);
    } catch (error) {
      showProblem(reasonOf(error));
    }
    rendering = false;
    show();
  }

  async function start() {
    if (!globalThis.AudioWorkletNode) throw new Error(NO_WORKLET);
    const [table, core, loop] = await Promise.all(["hello.json", "pyrt.wasm", "loop.wav"].map(fetchOwn));
    [hello, wasm] = await Promise.all([table.json(), core.arrayBuffer()]);
    if (!globalThis.WebAssembly?.validate(wasm)) throw new Error(NO_SIMD);
    Object.assign(values, hello.values);
    builtIn = { name: "Demo loop", audio: await decode(await loop.blob()) };
    await use(builtIn, null);
  }

  buildBar({
    play: () => (player?.context.state === "running" ? player.context.suspend() : player?.context.resume()),
    compare() {
      if (!player) return;
      before = !before;
      player.set(heard());
      show();
    },
    sound: (file) => change(async () => use(await read(file), sidechain)),
    loop: () => change(() => use(builtIn, sidechain)),
    sidechain: (file) => change(async () => use(source, file && (await read(file)))),
    // The browser's question may never be answered, so nothing waits for it.
    microphone: () =>
      openMicrophone().then(
        (microphone) => change(() => use(microphone, sidechain)),
        (error) => showProblem(reasonOf(error)),
      ),
    download,
  });
  byId("status").textContent = "Loading";
  start().catch((error) => {
    byId("status").textContent = "Cannot run";
    showProblem(reasonOf(error));
  });

  return (changed) => {
    Object.assign(values, changed);
    player?.set(heard());
  };
}
