// The bar above the panel: play, before and after, the sources and the downloads.

import { byId, make } from "./dom.js";

const HINT =
  "Press Play, then raise Transient or solo Tone. The B key compares before and after. " +
  "Then drop in your own kick or bass: no sound leaves this browser.";
const HEADPHONES =
  "You will hear the microphone through pyrt. With loudspeakers it can feed back loudly, so put on headphones first.";
export const DOWNLOADS = /** @type {const} */ (["result", "tone", "transient", "noise"]);

/**
 * @typedef {{play: () => void, compare: () => void, sound: (file: File) => void, loop: () => void,
 *   sidechain: (file: File | null) => void, microphone: () => void,
 *   download: (what: typeof DOWNLOADS[number]) => void}} Actions
 * @typedef {{playing: boolean, before: boolean, live: boolean, builtIn: boolean, name: string,
 *   sidechain: string | null, rendering: boolean}} State
 */

/** @param {string} id @param {string} textContent @param {() => void} onclick */
function button(id, textContent, onclick) {
  return Object.assign(make("button", { id, textContent }), { onclick });
}

/** @param {string} id @param {string} title @param {HTMLElement[]} children */
function group(id, title, ...children) {
  const element = make("div", { id, className: "part", role: "group", ariaLabel: title });
  const heading = make("div", { className: "heading" });
  heading.append(make("h2", { textContent: title }), make("span", { id: `${id}-name` }));
  const row = make("div", { className: "row" });
  row.append(...children);
  element.append(heading, row);
  return element;
}

/** @param {string} id @param {(file: File) => void} take */
function chooser(id, take) {
  const input = Object.assign(make("input", { id: `${id}-file`, type: "file" }), { hidden: true });
  input.onchange = () => {
    if (input.files?.length) take(input.files[0]);
    input.value = "";
  };
  return [button(`${id}-open`, "Open a file", () => input.click()), input];
}

/** @param {() => void} accept */
function headphonesDialog(accept) {
  const dialog = make("dialog", { className: "card", ariaLabel: "Wear headphones" });
  const row = make("div", { className: "row" });
  row.append(
    button("microphone-cancel", "Cancel", () => dialog.close()),
    button("microphone-accept", "Use the microphone", () => {
      dialog.close();
      accept();
    }),
  );
  dialog.append(make("h2", { textContent: "Wear headphones" }), make("p", { textContent: HEADPHONES }), row);
  document.body.append(dialog);
  return dialog;
}

/** @param {Actions} actions */
function takeDrops(actions) {
  const onSidechain = (/** @type {Event} */ { target }) => target instanceof Node && byId("sidechain").contains(target);
  /** @param {string | null} id */
  function aimAt(id) {
    for (const part of ["sound", "sidechain"]) byId(part).classList.toggle("target", part === id);
  }
  addEventListener("dragover", (event) => {
    event.preventDefault();
    aimAt(onSidechain(event) ? "sidechain" : "sound");
  });
  addEventListener("dragleave", () => aimAt(null));
  addEventListener("drop", (event) => {
    event.preventDefault();
    aimAt(null);
    const [first, second] = event.dataTransfer?.files ?? [];
    if (!first) return;
    if (onSidechain(event)) return actions.sidechain(first);
    actions.sound(first);
    if (second) actions.sidechain(second);
  });
}

/** @param {Actions} actions */
function takeKeys(actions) {
  addEventListener("keydown", (event) => {
    const within = (/** @type {string} */ parts) => event.target instanceof Element && event.target.closest(parts);
    if (event.ctrlKey || event.metaKey || event.altKey || within(".typed, select, dialog")) return;
    const space = event.key === " " && !within("button");
    if (!space && event.key.toLowerCase() !== "b") return;
    event.preventDefault();
    if (!event.repeat) (space ? actions.play : actions.compare)();
  });
}

/** Everything in it is off until the first `showState`. @param {Actions} actions */
export function buildBar(actions) {
  document.head.append(make("link", { rel: "stylesheet", href: new URL("bar.css", import.meta.url).href }));
  const dialog = headphonesDialog(actions.microphone);
  const before = button("before", "Before", actions.compare);
  Object.assign(before, { ariaKeyShortcuts: "B", title: "Hear the sound without pyrt (B)" });
  const transport = make("div", { id: "transport", className: "row" });
  transport.append(button("play", "Play", actions.play), before);
  const downloads = DOWNLOADS.map((what) => {
    const element = button(`download-${what}`, what[0].toUpperCase() + what.slice(1), () => actions.download(what));
    return Object.assign(element, { className: what, ariaLabel: `Download the ${what}` });
  });
  const preset = Object.assign(byId("download"), { textContent: "Preset", ariaLabel: "Download the preset" });
  const bar = make("fieldset", { id: "bar", className: "card", ariaLabel: "Sources and downloads" });
  bar.disabled = true;
  bar.append(
    transport,
    group(
      "sound",
      "Sound",
      ...chooser("sound", actions.sound),
      button("microphone", "Microphone", () => dialog.showModal()),
      button("loop", "Demo loop", actions.loop),
    ),
    group(
      "sidechain",
      "Sidechain",
      ...chooser("sidechain", actions.sidechain),
      button("sidechain-remove", "Remove", () => actions.sidechain(null)),
    ),
    group("downloads", "Download", ...downloads, preset),
    make("p", { id: "hint", textContent: HINT }),
  );
  byId("error").before(bar, Object.assign(make("p", { id: "problem", role: "alert" }), { hidden: true }));
  takeDrops(actions);
  takeKeys(actions);
}

/** @param {State} state */
export function showState({ playing, before, live, builtIn, name, sidechain, rendering }) {
  byId("bar").removeAttribute("disabled");
  document.body.classList.toggle("paused", !playing);
  byId("status").textContent = playing ? (before ? "Before" : "Playing") : "Ready";
  byId("play").textContent = playing ? "Pause" : "Play";
  for (const [id, pressed] of Object.entries({ before, microphone: live, loop: builtIn })) {
    byId(id).setAttribute("aria-pressed", String(pressed));
  }
  byId("sound-name").textContent = name;
  byId("sidechain-name").textContent = sidechain ?? "None";
  byId("sidechain-remove").toggleAttribute("disabled", sidechain === null);
  byId("downloads-name").textContent = rendering ? "Rendering…" : live ? "WAV needs a file" : "WAV, and the settings";
  for (const what of DOWNLOADS) byId(`download-${what}`).toggleAttribute("disabled", live);
}

/** It stays until the next thing is tried. @param {string} text Empty for none. */
export function showProblem(text) {
  Object.assign(byId("problem"), { textContent: text, hidden: !text });
}
