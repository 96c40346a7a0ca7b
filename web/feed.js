// Turns what the worklet reports into the messages that the panel's server would send.

/** @import {Layout, Message, Note} from "../pyrt/_panel/page/link.js" */
/** @import {Tick} from "./worklet.js" */

const TICKS_PER_METER = 3;
const NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/** @param {number} key As MIDI counts them. */
const nameOf = (key) => `${NAMES[key % 12]}${Math.floor(key / 12) - 1}`;

/**
 * @param {{message: (message: Message) => void, views: (bytes: ArrayBuffer) => void}} on
 * @param {Layout} view
 * @returns {(tick: Tick) => void}
 */
export function feed(on, view) {
  let ticks = 0;
  /** @type {Note | null} */
  let note = null;
  return ({ now, views, events, levels, load }) => {
    if (events.length) {
      on.message({ type: "notes", now, events: events.map((event) => ({ ...event, name: nameOf(event.note) })) });
    }
    if (views.byteLength) {
      const [hertz, confidence] = new Float32Array(views, views.byteLength - view.size + view.offsets.note, 2);
      const pitch = 69 + 12 * Math.log2(hertz / 440);
      const key = Math.round(pitch);
      note = hertz > 0 ? { name: nameOf(key), cents: 100 * (pitch - key), hertz, confidence } : null;
      on.views(views);
    }
    if (ticks++ % TICKS_PER_METER) return;
    const [tone_db, transient_db, noise_db] = levels.map((power) => 10 * Math.log10(power));
    const [duck_db, ceiling_db] = levels.slice(-2);
    on.message({ type: "stats", tone_db, transient_db, noise_db, duck_db, ceiling_db, load, xruns: 0, note });
  };
}
