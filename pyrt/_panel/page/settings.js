// The parameters' values, and solo, which silences stems and remembers where their faders were.

/** @import {Hello, Param, Values} from "./link.js" */

export const STEMS = ["tone_db", "transient_db", "noise_db", "rest_db"];

export class Settings extends EventTarget {
  /** @type {Param[]} */
  params = [];
  /** @type {Values} */
  values = {};
  /** @type {string | null} */
  soloed = null;
  /** @type {Values} What the silenced faders go back to. */
  #saved = {};
  #send;

  /** @param {(values: Values) => void} send */
  constructor(send) {
    super();
    this.#send = send;
  }

  /** @param {Hello} hello */
  begin({ params, values }) {
    this.params = params;
    // A solo outlasts a lost connection, but not a new stream.
    if (Object.keys(this.#saved).some((name) => values[name] !== this.#silence(name))) this.#forgetSolo();
    this.values = { ...values };
  }

  /** Take in values that have changed, whoever changed them. @param {Values} values */
  hear(values) {
    for (const [name, value] of Object.entries(values)) {
      this.values[name] = value;
      if (name in this.#saved && value !== this.#silence(name)) this.#saved[name] = value;
    }
    this.dispatchEvent(new Event("change"));
  }

  /** @param {Values} values */
  set(values) {
    this.#send(values);
    this.hear(values);
  }

  /** What a preset does not name goes to its default. @param {Values} preset */
  load(preset) {
    this.#forgetSolo();
    this.set({ ...Object.fromEntries(this.params.map((param) => [param.name, param.default])), ...preset });
  }

  /** @param {string | null} stem */
  solo(stem) {
    const faders = this.withoutSolo();
    const changes = this.#saved;
    this.#forgetSolo();
    this.soloed = stem;
    for (const name of STEMS.filter((other) => stem && other !== stem)) {
      this.#saved[name] = faders[name];
      changes[name] = this.#silence(name);
    }
    this.set(changes);
  }

  get focused() {
    return Boolean(this.values.focus);
  }

  withoutSolo() {
    return { ...this.values, ...this.#saved };
  }

  #forgetSolo() {
    this.soloed = null;
    this.#saved = {};
  }

  /** @param {string} name */
  #silence(name) {
    return this.params.find((param) => param.name === name)?.minimum ?? 0;
  }
}
