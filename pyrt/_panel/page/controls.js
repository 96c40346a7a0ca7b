// A control for each parameter of the stream's table, in groups.

import { make } from "./dom.js";
import { format, fromPosition, nudge, parse, toPosition } from "./scale.js";
import { STEMS } from "./settings.js";

/** @import {Param} from "./link.js" */
/** @import {Settings} from "./settings.js" */
/** @typedef {{elements: HTMLElement[], show: (value: number) => void}} Widget */

// The main groups come before the readouts, and the others after them.
const MAIN_GROUPS = {
  Stems: ["focus", ...STEMS],
  Shape: ["attack_db", "decay"],
  Pitch: ["pitch", "tune"],
  "Low end": ["sub", "harmonics"],
  Output: ["bypass", "mix", "output_db"],
};
const GROUPS = {
  ...MAIN_GROUPS,
  Sidechain: ["duck_db", "duck_release_ms", "align"],
  Analysis: ["sensitivity", "atoms"],
  Fine: ["attack_ms", "pitch_below_hz", "ceiling_dbfs"],
};
// These govern their whole group, so they stand beside its title.
const IN_HEADING = ["focus", "bypass"];

/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 6, PageDown: -6 };

/**
 * @param {HTMLElement} parent
 * @param {Settings} settings
 * @returns {() => void} Shows the present values.
 */
export function buildControls(parent, settings) {
  const known = Object.values(GROUPS).flat();
  const More = settings.params.map(({ name }) => name).filter((name) => !known.includes(name));
  /** @type {(() => void)[]} */
  const updates = [];
  parent.replaceChildren();
  for (const [title, names] of Object.entries({ ...GROUPS, More })) {
    const params = names.flatMap((name) => settings.params.filter((param) => param.name === name));
    if (!params.length) continue;
    const group = make("section", { className: "card group", ariaLabel: title });
    group.classList.toggle("main", title in MAIN_GROUPS);
    group.classList.toggle("stems", title === "Stems");
    const heading = make("div", { className: "heading" });
    heading.append(make("h2", { textContent: title }));
    group.append(heading);
    for (const param of params) {
      updates.push(addControl(IN_HEADING.includes(param.name) ? heading : group, param, settings));
    }
    parent.append(group);
  }
  return () => updates.forEach((update) => update());
}

/** @param {HTMLElement} group @param {Param} param @param {Settings} settings */
function addControl(group, param, settings) {
  const { name, label } = param;
  const set = (/** @type {number} */ value) => settings.set({ [name]: value });
  const get = () => settings.values[name];
  const widget = (param.scale === "toggle" ? toggle : param.choices ? menu : fader)(param, set, get);
  const row = make("div", { className: "control", title: param.help });
  row.append(make("label", { textContent: label, htmlFor: `param-${name}` }));

  const solo = make("button", { className: "solo", textContent: "Solo", ariaLabel: `Solo ${label}` });
  if (STEMS.includes(name)) {
    solo.onclick = () => settings.solo(settings.soloed === name ? null : name);
    row.classList.add(name.replace("_db", ""));
    row.append(solo);
  }

  const restore = make("button", { className: "restore", textContent: "↺", ariaLabel: `Reset ${label}` });
  restore.onclick = () => set(param.default);
  row.append(...widget.elements);
  row.insertBefore(restore, row.querySelector(".fader"));
  group.append(row);

  return () => {
    const idle = name === "rest_db" && !settings.focused;
    row.classList.toggle("idle", idle);
    solo.disabled = idle && settings.soloed !== name;
    widget.show(get());
    restore.disabled = get() === param.default;
    solo.setAttribute("aria-pressed", String(settings.soloed === name));
  };
}

/** @param {Param} param @param {(value: number) => void} set @param {() => number} get @returns {Widget} */
function toggle(param, set, get) {
  const button = make("button", { id: `param-${param.name}`, className: "toggle" });
  button.onclick = () => set(get() ? 0 : 1);
  return {
    elements: [button],
    show(value) {
      button.textContent = value ? "On" : "Off";
      button.setAttribute("aria-pressed", String(Boolean(value)));
    },
  };
}

/** @param {Param} param @param {(value: number) => void} set @returns {Widget} */
function menu(param, set) {
  const select = make("select", { id: `param-${param.name}` });
  select.append(...(param.choices ?? []).map((choice) => new Option(choice)));
  select.onchange = () => set(param.minimum + select.selectedIndex);
  return {
    elements: [select],
    show(value) {
      if (select.selectedIndex !== value - param.minimum) select.selectedIndex = value - param.minimum;
    },
  };
}

/** @param {Param} param @param {(value: number) => void} set @param {() => number} get @returns {Widget} */
function fader(param, set, get) {
  const slider = make("input", { id: `param-${param.name}`, className: "fader", type: "range" });
  Object.assign(slider, { min: "0", max: "1", step: "any" });
  slider.style.setProperty("--default", String(toPosition(param, param.default)));
  const typed = make("input", { className: "typed", ariaLabel: `${param.label} value`, autocomplete: "off" });
  // What the stream reports must not move a fader under a finger, or replace half a number.
  let held = false;
  let typing = false;

  /** @param {number} value */
  function show(value) {
    if (!held) slider.value = String(toPosition(param, value));
    if (!typing) typed.value = format(param, value);
    slider.style.setProperty("--at", slider.value);
    slider.setAttribute("aria-valuetext", `${format(param, value)} ${param.unit}`.trim());
  }

  slider.oninput = () => set(fromPosition(param, slider.valueAsNumber));
  slider.ondblclick = () => set(param.default);
  slider.onpointerdown = () => (held = true);
  slider.onpointerup = slider.onpointercancel = slider.onblur = () => {
    held = false;
    show(get());
  };
  slider.onkeydown = (event) => {
    if (event.key in KEY_STEPS) set(nudge(param, get(), KEY_STEPS[event.key] * (event.shiftKey ? 0.1 : 1)));
    else if (event.key === "Delete" || event.key === "Backspace") set(param.default);
    else return;
    event.preventDefault();
  };

  /** @param {boolean} keep */
  function endTyping(keep) {
    const value = keep && typing ? parse(param, typed.value) : null;
    typing = false;
    if (value === null) show(get());
    else set(value);
  }

  typed.onfocus = () => typed.select();
  typed.oninput = () => (typing = true);
  typed.onblur = () => endTyping(true);
  typed.onkeydown = ({ key }) => {
    if (key === "Enter" || key === "Escape") endTyping(key === "Enter");
  };

  return { elements: [typed, make("span", { className: "unit", textContent: param.unit }), slider], show };
}
