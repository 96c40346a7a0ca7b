// The tuner, the meters and the stream's health.

import { byId, clamp } from "./dom.js";

/** @import {Info, Note, Stats} from "./link.js" */

const LEVEL_RANGE_DB = 72;
const REDUCTION_RANGE_DB = 24;
const IN_TUNE_CENTS = 5;
const HIGH_LOAD = 0.8;

/** @param {Info} info */
export function showInfo({ device, sample_rate, channels, latency_ms, sidechain }) {
  const layout = ["mono", "stereo"][channels - 1] ?? `${channels} channels`;
  byId("device").textContent = `${device} · ${sample_rate / 1000} kHz · ${layout}`;
  byId("latency").textContent = `${latency_ms.toFixed(1)} ms`;
  byId("key-legend").hidden = !sidechain;
}

/** @param {Stats} stats */
export function showStats(stats) {
  for (const name of /** @type {const} */ (["tone_db", "transient_db", "noise_db"])) {
    const db = stats[name] ?? -Infinity;
    showMeter(name, 1 + db / LEVEL_RANGE_DB, db > -90 ? db.toFixed(0) : "–");
  }
  for (const name of /** @type {const} */ (["duck_db", "ceiling_db"])) {
    const db = Math.abs(stats[name]);
    showMeter(name, db / REDUCTION_RANGE_DB, db >= 0.05 ? (-db).toFixed(1) : "–");
  }
  byId("load").textContent = `${Math.round(100 * stats.load)}%`;
  byId("load").classList.toggle("alarm", stats.load > HIGH_LOAD);
  byId("xruns").textContent = String(stats.xruns);
  byId("xruns").classList.toggle("alarm", stats.xruns > 0);
  showNote(stats.note);
}

/** @param {string} name @param {number} fraction @param {string} text */
function showMeter(name, fraction, text) {
  const meter = /** @type {HTMLElement} */ (document.querySelector(`[data-meter="${name}"]`));
  meter.style.setProperty("--at", String(clamp(fraction, 0, 1)));
  if (meter.lastElementChild) meter.lastElementChild.textContent = text;
}

/** @param {Note | null} note */
function showNote(note) {
  const cents = Math.round(note?.cents ?? 0);
  byId("note").textContent = note?.name ?? "–";
  byId("hertz").textContent = note ? `${note.hertz.toFixed(1)} Hz` : "";
  const offset = `${cents > 0 ? "+" : ""}${cents} ${Math.abs(cents) === 1 ? "cent" : "cents"}`;
  byId("cents").textContent = note ? offset : "No note yet";
  const needle = byId("needle");
  needle.hidden = !note;
  needle.style.setProperty("--at", String(0.5 + cents / 100));
  needle.classList.toggle("in-tune", Math.abs(cents) <= IN_TUNE_CENTS);
}
