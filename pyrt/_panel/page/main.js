// Joins the stream to the controls and the pictures.

import { buildControls } from "./controls.js";
import { byId } from "./dom.js";
import { connect } from "./link.js";
import { downloadPreset } from "./preset.js";
import { showInfo, showStats } from "./readouts.js";
import { Roll } from "./roll.js";
import { Settings } from "./settings.js";
import { Spectrum } from "./spectrum.js";
import { readViews } from "./views.js";
import { Waveform } from "./waveform.js";

/** @import {Hello, Message, Notes} from "./link.js" */

const ERROR_MS = 6000;

const settings = new Settings(connect({ message: onMessage, views: onViews, lost: () => showOnline(false) }));
const presets = /** @type {HTMLSelectElement} */ (byId("presets"));
const waveform = new Waveform();
const spectrum = new Spectrum();
const roll = new Roll();
/** @type {Hello | undefined} */
let hello;
let showControls = () => {};
let frame = 0;
let errorTimer = 0;

/** @param {Message} message */
function onMessage(message) {
  if (message.type === "hello") begin(message);
  else if (message.type === "values") settings.hear(message.values);
  else if (message.type === "stats") showStats(message);
  else if (message.type === "notes") showNotes(message);
  else if (message.type === "error") showError(message.message);
}

/** @param {Hello} message */
function begin(message) {
  hello = message;
  settings.begin(hello);
  showControls = buildControls(byId("controls"), settings);
  showValues();
  showInfo(hello.info);
  // One with only fixed settings would do nothing but reset the faders.
  const usable = Object.entries(hello.presets).filter(([, values]) => Object.keys(values).length);
  presets.replaceChildren(new Option("Presets", ""), ...usable.map(([name]) => new Option(name, name)));
  presets.options[0].disabled = true;
  presets.selectedIndex = 0;
  showOnline(true);
}

function showValues() {
  showControls();
  waveform.focused = settings.focused;
  document.body.classList.toggle("focused", settings.focused);
}

/** @param {ArrayBuffer} bytes */
function onViews(bytes) {
  if (!hello) return;
  for (const view of readViews(bytes, hello.view)) {
    waveform.add(view, hello.info.sample_rate);
    spectrum.add(view);
  }
  redraw();
}

/** @param {Notes} [message] None forgets them all. */
function showNotes(message) {
  if (message) roll.add(message);
  else roll.forget();
  byId("sounding").textContent = roll.sounding ?? "–";
  redraw();
}

function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    waveform.draw(byId("waveform"));
    spectrum.draw(byId("spectrum"));
    roll.draw(byId("roll"));
  });
}

/** @param {boolean} online */
function showOnline(online) {
  document.body.classList.toggle("offline", !online);
  byId("status").textContent = online ? "Live" : "Reconnecting";
  for (const id of ["controls", "presets", "reset"]) byId(id).toggleAttribute("disabled", !online);
  showNotes();
}

/** @param {string} text */
function showError(text) {
  Object.assign(byId("error"), { textContent: text, hidden: false });
  clearTimeout(errorTimer);
  errorTimer = setTimeout(() => (byId("error").hidden = true), ERROR_MS);
}

settings.addEventListener("change", () => {
  showValues();
  // The menu names a preset only while the faders are where it put them.
  const preset = hello?.presets[presets.value];
  const kept = preset && settings.params.every((p) => settings.values[p.name] === (preset[p.name] ?? p.default));
  if (!kept) presets.selectedIndex = 0;
});
presets.onchange = () => settings.load(hello?.presets[presets.value] ?? {});
byId("reset").onclick = () => settings.load({});
byId("download").onclick = () => hello && downloadPreset(settings, hello.info.fixed);
byId("hold").onclick = () => {
  waveform.holding = !waveform.holding;
  byId("hold").setAttribute("aria-pressed", String(waveform.holding));
  redraw();
};
// Only this page knows where the silenced faders were.
addEventListener("pagehide", () => settings.soloed && settings.solo(null));
addEventListener("resize", redraw);
redraw();
