// The present settings as a preset file.

import { save } from "./dom.js";

/** @import {Info} from "./link.js" */
/** @import {Settings} from "./settings.js" */

/** @param {Settings} settings @param {Info["fixed"]} fixed */
export function downloadPreset(settings, fixed) {
  const values = settings.withoutSolo();
  /** @type {Info["fixed"]} */
  const preset = { pyrt_preset: 1, ...fixed };
  for (const { name, minimum, choices } of settings.params) {
    preset[name] = choices?.[values[name] - minimum] ?? values[name];
  }
  // JSON writes these numbers, names and booleans as TOML does.
  const lines = Object.entries(preset).map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`);
  save(new Blob(lines, { type: "application/toml" }), "pyrt-preset.toml");
}
