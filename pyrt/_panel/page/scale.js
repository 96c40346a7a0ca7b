// A parameter's value as a fader's position, as a key's step and as text.

import { clamp } from "./dom.js";

/** @import {Param} from "./link.js" */

/** @param {Param} param @param {number} value */
export function toPosition({ minimum, maximum, scale }, value) {
  if (scale === "logarithmic") return Math.log(value / minimum) / Math.log(maximum / minimum);
  return (value - minimum) / (maximum - minimum);
}

/** Rounded to what is shown. @param {Param} param @param {number} position */
export function fromPosition(param, position) {
  const { minimum, maximum, scale } = param;
  const value =
    scale === "logarithmic" ? minimum * (maximum / minimum) ** position : minimum + (maximum - minimum) * position;
  return clamp(Number(format(param, value)), minimum, maximum);
}

/** @param {Param} param @param {number} value @param {number} steps */
export function nudge(param, value, steps) {
  const { minimum, maximum, scale } = param;
  const least = 10 ** -decimals(param, value);
  const ordinary = scale === "logarithmic" ? value * 0.05 : maximum - minimum > 4 ? 1 : 0.01;
  const moved = value + Math.sign(steps) * Math.max(least, Math.abs(steps) * ordinary);
  return clamp(Number(format(param, moved)), minimum, maximum);
}

/** @param {Param} param @param {number} value */
export function format(param, value) {
  return value.toFixed(decimals(param, value)).replace(/^-(?=[0.]+$)/, "");
}

/** Null if the text is no number. A unit may follow. @param {Param} param @param {string} text */
export function parse(param, text) {
  const match = /^([-+]?(?:\d+\.?\d*|\.\d+))\s*(k?)[a-z]*$/i.exec(text.trim().replace("−", "-").replace(",", "."));
  if (!match) return null;
  const value = Number(match[1]) * (match[2] ? 1000 : 1);
  return clamp(param.scale === "integer" ? Math.round(value) : value, param.minimum, param.maximum);
}

/** @param {Param} param @param {number} value */
function decimals({ minimum, maximum, scale, unit }, value) {
  if (scale === "integer" || Math.abs(value) >= 100) return 0;
  return maximum - minimum <= 4 || unit === "st" ? 2 : 1;
}
