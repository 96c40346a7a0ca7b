// The stems' waveforms, a lane each, with the rest behind the tone: scrolling, or held on the last hit.

import { clear, colour } from "./canvas.js";
import { clamp } from "./dom.js";
import { COLUMN_FLOATS, COLUMNS, TRACE } from "./views.js";

/** @import {View} from "./views.js" */
/** @typedef {{ranges: Float32Array, onset: boolean, kick: boolean, focused: boolean}} Column */

// In columns, of about half a millisecond.
const SCROLL_COLUMNS = 4096;
const HIT_COLUMNS = 640;
const PRE_TRIGGER_COLUMNS = 24;

// Each lane is magnified to fit its own peak. That falls by 6 dB in about 17 s, so a fader's move still shows.
const PEAK_DECAY_PER_COLUMN = 0.99998;

const AXIS_HEIGHT = 18;
// In a column here, the rest's range follows those of the view's traces.
const REST_TRACE = COLUMN_FLOATS / 2;
// A lane's traces, back to front, and how far it may be magnified.
const LANES = [
  { traces: { rest: REST_TRACE, tone: TRACE.tone }, centre: 0.26, halfHeight: 0.23, maxZoom: 4 },
  { traces: { transient: TRACE.transient }, centre: 0.625, halfHeight: 0.115, maxZoom: 8 },
  { traces: { noise: TRACE.noise }, centre: 0.88, halfHeight: 0.115, maxZoom: 64 },
];
const SILENCE = { ranges: new Float32Array(COLUMN_FLOATS + 2), onset: false, kick: false, focused: false };

/** The highest level in a lane, up to full scale. @param {typeof LANES[number]} lane @param {Column[]} columns */
function peakOf(lane, columns) {
  let peak = 0;
  for (const trace of Object.values(lane.traces)) {
    for (const { ranges } of columns) peak = Math.max(peak, -ranges[2 * trace] || 0, ranges[2 * trace + 1] || 0);
  }
  return Math.min(peak, 1);
}

export class Waveform {
  holding = false;
  /** With focus on the kick, the rest is shown, and only kicks are held. */
  focused = false;
  /** @type {Column[]} */
  #recent = Array(SCROLL_COLUMNS).fill(SILENCE);
  /** @type {Column[]} */
  #hit = [];
  /** @type {Column[] | null} The next hit, which is shown once it is whole. */
  #growing = null;
  #peaks = LANES.map(() => 0);
  #count = 0;
  #due = Infinity;
  #columnMs = 0.5;

  /** @param {View} view @param {number} rate */
  add({ time, columnLength, columns, rest, onsets, kicks }, rate) {
    this.#columnMs = (1000 * columnLength) / rate;
    const lost = clamp(Math.round((time - this.#due) / columnLength), 0, SCROLL_COLUMNS);
    this.#due = time + COLUMNS * columnLength;
    for (let i = 0; i < lost; i++) this.#push(SILENCE);
    const { focused } = this;
    for (let i = 0; i < COLUMNS; i++) {
      const ranges = new Float32Array(COLUMN_FLOATS + 2);
      ranges.set(columns.subarray(i * COLUMN_FLOATS, (i + 1) * COLUMN_FLOATS));
      ranges.set(rest.subarray(2 * i, 2 * i + 2), 2 * REST_TRACE);
      this.#push({ ranges, onset: Boolean((onsets >>> i) & 1), kick: Boolean((kicks >>> i) & 1), focused });
    }
    const added = this.#recent.slice(-COLUMNS);
    const decay = PEAK_DECAY_PER_COLUMN ** COLUMNS;
    this.#peaks = LANES.map((lane, index) => Math.max(this.#peaks[index] * decay, peakOf(lane, added)));
    this.#recent.splice(0, this.#recent.length - SCROLL_COLUMNS);
  }

  /** @param {Column} column */
  #push(column) {
    const starts = this.focused ? column.kick : column.onset;
    if (this.#growing && (starts || this.#growing.length === HIT_COLUMNS)) {
      this.#hit = this.#growing;
      this.#growing = null;
    }
    if (starts) this.#growing = this.#recent.slice(-PRE_TRIGGER_COLUMNS);
    this.#growing?.push(column);
    this.#recent.push(column);
    this.#count++;
  }

  /** @param {HTMLElement} canvas */
  draw(canvas) {
    const { pen, width, height } = clear(canvas);
    if (!width) return;
    const [columns, span] = this.holding ? [this.#hit, HIT_COLUMNS] : [this.#recent, SCROLL_COLUMNS];
    const bottom = height - AXIS_HEIGHT;
    const step = width / span;
    // The same columns share a pixel in every frame, or the shape would shimmer as it scrolls.
    const stride = Math.max(1, Math.round(span / width));
    const first = this.holding ? 0 : (stride - (this.#count % stride)) % stride;

    const tickMs = (this.holding ? 50 : 250) * (width < 600 ? 2 : 1);
    pen.textAlign = this.holding ? "left" : "right";
    for (let ms = 0; ms < (span - PRE_TRIGGER_COLUMNS) * this.#columnMs - tickMs / 2; ms += tickMs) {
      const x = step * (this.holding ? PRE_TRIGGER_COLUMNS + ms / this.#columnMs : span - ms / this.#columnMs);
      pen.fillStyle = colour("raised");
      pen.fillRect(Math.round(x) - 1, 0, 1, bottom);
      pen.fillStyle = colour("muted");
      pen.fillText(this.holding ? `${ms} ms` : ms ? `−${ms / 1000} s` : "now", x, height - 3);
    }

    columns.forEach(({ onset, kick, focused }, i) => {
      if (!onset) return;
      pen.fillStyle = colour(kick ? "kick" : focused ? "rest" : "text");
      const x = i * step;
      pen.globalAlpha = 0.25;
      pen.fillRect(x - 0.5, 0, 1, bottom);
      pen.globalAlpha = 1;
      pen.fill(new Path2D(`M${x - 4} 0h8l-4 6z`));
    });

    pen.textAlign = "right";
    const traces = LANES.flatMap((lane, index) => {
      // A held hit can outlast the falling peak.
      const peak = Math.max(this.#peaks[index], peakOf(lane, columns));
      const zoom = Math.min(2 ** Math.floor(-Math.log2(peak)), lane.maxZoom);
      return Object.entries(lane.traces).map(([stem, trace]) => ({ ...lane, stem, trace, zoom }));
    });
    for (const { stem, trace, centre, halfHeight, zoom } of traces) {
      if (stem === "rest" && !this.focused) continue;
      const y = (/** @type {number} */ level) => bottom * (centre - halfHeight * clamp(level * zoom, -1, 1));
      const body = new Path2D();
      const edge = new Path2D();
      for (let i = first; i < columns.length; i += stride) {
        let [low, high] = [Infinity, -Infinity];
        // One column of overlap joins each bar to the last.
        for (let j = Math.max(0, i - 1); j < Math.min(i + stride, columns.length); j++) {
          low = Math.min(low, columns[j].ranges[2 * trace]);
          high = Math.max(high, columns[j].ranges[2 * trace + 1]);
        }
        body.rect(i * step, y(Math.max(high, 0)), stride * step, y(Math.min(low, 0)) - y(Math.max(high, 0)));
        edge.rect(i * step, y(high) - 0.6, stride * step, y(low) - y(high) + 1.2);
      }
      pen.fillStyle = colour(stem);
      pen.globalAlpha = 0.25;
      pen.fill(body);
      pen.globalAlpha = 1;
      pen.fill(edge);
      pen.fillStyle = colour("muted");
      if (zoom > 1 && stem !== "rest") pen.fillText(`×${zoom}`, width, y(1) + 8);
    }
  }
}
