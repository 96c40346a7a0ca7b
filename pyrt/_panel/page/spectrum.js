// The atoms over a logarithmic frequency axis, with the sidechain behind and the ducking hung from the top.

import { clear, colour } from "./canvas.js";
import { clamp } from "./dom.js";
import { BAND_HZ } from "./views.js";

/** @import {View} from "./views.js" */

const [LOW_HZ, HIGH_HZ] = [20, 20000];
const TICKS_HZ = [50, 100, 200, 500, 1000, 2000, 5000, 10000];
const RANGE_DB = 72;
const DUCK_RANGE_DB = 36;
const AXIS_HEIGHT = 18;
const TRAIL_VIEWS = 14;

/** @param {number} level */
const decibels = (level) => 20 * Math.log10(Math.max(level, 1e-9));

export class Spectrum {
  /** @type {View[]} Newest first. */
  #trail = [];

  /** @param {View} view */
  add(view) {
    this.#trail = [view, ...this.#trail.slice(0, TRAIL_VIEWS - 1)];
  }

  /** @param {HTMLElement} canvas */
  draw(canvas) {
    const { pen, width, height } = clear(canvas);
    const bottom = height - AXIS_HEIGHT;
    const x = (/** @type {number} */ hz) => (width * Math.log(hz / LOW_HZ)) / Math.log(HIGH_HZ / LOW_HZ);
    const y = (/** @type {number} */ level) => 4 + (bottom - 4) * clamp(-decibels(level) / RANGE_DB, 0, 1);

    pen.textAlign = "center";
    for (const hz of TICKS_HZ) {
      pen.fillStyle = colour("raised");
      pen.fillRect(Math.round(x(hz)), 0, 1, bottom);
      pen.fillStyle = colour("muted");
      pen.fillText(hz < 1000 ? `${hz}` : `${hz / 1000}k`, x(hz), height - 3);
    }
    pen.textAlign = "right";
    for (const db of [-12, -36, -60]) pen.fillText(`−${-db} dB`, width, y(10 ** (db / 20)) + 4);
    pen.fillStyle = colour("line");
    pen.fillRect(0, bottom, width, 1);
    if (!this.#trail.length) return;

    /** @param {string} name @param {number} base @param {Float32Array} heights */
    function drawBands(name, base, heights) {
      const points = [base, ...heights, base].map((top, i) => [x(Math.max(i, 0.5) * BAND_HZ), top]);
      pen.beginPath();
      pen.moveTo(points[0][0], base);
      for (let i = 1; i < points.length; i++) {
        const [[x0, y0], [x1, y1]] = [points[i - 1], points[i]];
        pen.bezierCurveTo((x0 + x1) / 2, y0, (x0 + x1) / 2, y1, x1, y1);
      }
      pen.fillStyle = colour(name);
      pen.globalAlpha = 0.45;
      pen.fill();
    }
    const [{ keyLevel, duckGain }] = this.#trail;
    drawBands("key", bottom, keyLevel.map(y));
    drawBands("duck", 0, duckGain.map((gain) => bottom * clamp(-decibels(gain) / DUCK_RANGE_DB, 0, 1)));

    pen.fillStyle = colour("tone");
    this.#trail.forEach(({ atomHz, atomLevel }, age) => {
      pen.globalAlpha = age ? 0.35 * (1 - age / TRAIL_VIEWS) : 1;
      atomHz.forEach((hz, i) => {
        const top = y(atomLevel[i]);
        if (hz < LOW_HZ || top >= bottom) return;
        if (!age) pen.fillRect(x(hz) - 0.75, top, 1.5, bottom - top);
        pen.beginPath();
        pen.arc(x(hz), top, age ? 2 : 3, 0, 2 * Math.PI);
        pen.fill();
      });
    });
  }
}
