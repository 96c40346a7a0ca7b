// The notes that were played, as a piano roll that moves to the left.

import { clear, colour } from "./canvas.js";

/** @import {Notes} from "./link.js" */
/** @typedef {{note: number, name: string, velocity: number, start: number, end: number}} Played */

const SPAN_SECONDS = 4;
const MIN_ROWS = 13;
const LOW_E = 28;
const BLACK_KEYS = [1, 3, 6, 8, 10];
const LABEL_HEIGHT = 15;

const clock = () => performance.now() / 1000;

export class Roll {
  /** @type {Played[]} Oldest first. One that sounds ends at Infinity. */
  #notes = [];
  /** The page's clock less the stream's. Notes keep the stream's, so a late message changes no length. */
  #offset = 0;

  /** The name of the note that sounds, if any. */
  get sounding() {
    return this.#notes.filter(({ end }) => end === Infinity).pop()?.name;
  }

  /** @param {Notes} message */
  add({ now, events }) {
    this.#offset = clock() - now;
    this.#notes = this.#notes.filter(({ end }) => end > now - SPAN_SECONDS);
    for (const { note, name, velocity, time } of events) {
      const held = this.#notes.find((played) => played.note === note && played.end === Infinity);
      if (held) held.end = time;
      if (velocity) this.#notes.push({ note, name, velocity, start: time, end: Infinity });
    }
  }

  forget() {
    this.#notes = [];
  }

  /** @param {HTMLElement} canvas */
  draw(canvas) {
    const { pen, width, height } = clear(canvas);
    const now = clock() - this.#offset;
    const shown = this.#notes.filter(({ end }) => end > now - SPAN_SECONDS);
    const keys = shown.length ? shown.map(({ note }) => note) : [LOW_E];
    const range = Math.max(...keys) - Math.min(...keys) + 1;
    const rows = Math.max(range, MIN_ROWS);
    const lowest = Math.min(...keys) - Math.floor((rows - range) / 2);
    const row = (height - LABEL_HEIGHT) / rows;
    const x = (/** @type {number} */ time) => width * (1 - Math.max(now - time, 0) / SPAN_SECONDS);
    const y = (/** @type {number} */ note) => height - row * (note - lowest + 1);

    pen.fillStyle = colour("raised");
    for (let note = lowest; note < lowest + rows; note++)
      if (BLACK_KEYS.includes((note + 12) % 12)) pen.fillRect(0, y(note), width, row);

    let labelledTo = -Infinity;
    for (const { note, name, velocity, start, end } of shown) {
      pen.globalAlpha = 0.25 + (0.75 * velocity) / 127;
      pen.fillStyle = colour("tone");
      pen.fillRect(x(start), y(note), Math.max(x(end) - x(start) - 1, 2), Math.max(row, 2));
      if (x(start) < labelledTo) continue;
      pen.globalAlpha = 1;
      pen.fillStyle = colour("text");
      pen.fillText(name, x(start), y(note) - 3);
      labelledTo = x(start) + pen.measureText(name).width + 3;
    }
  }
}
