// The WebSocket to the stream, which opens again by itself.

/**
 * @typedef {Record<string, number>} Values
 * @typedef {{name: string, label: string, unit: string, help: string, minimum: number, maximum: number,
 *   default: number, scale: string, choices: string[] | null}} Param
 * @typedef {{device: string, sample_rate: number, channels: number, latency_ms: number, frame: number,
 *   sidechain: boolean, fixed: Record<string, string | number | boolean>}} Info
 * @typedef {{size: number, offsets: Record<string, number>}} Layout
 * @typedef {{type: "hello", version: number, params: Param[], presets: Record<string, Values>, info: Info,
 *   values: Values, view: Layout}} Hello
 * @typedef {{name: string, cents: number, hertz: number, confidence: number}} Note
 * @typedef {{type: "stats", tone_db: number, transient_db: number, noise_db: number, duck_db: number,
 *   ceiling_db: number, load: number, xruns: number, note: Note | null}} Stats
 * @typedef {{note: number, name: string, velocity: number, time: number}} NoteEvent
 * @typedef {{type: "notes", now: number, events: NoteEvent[]}} Notes
 * @typedef {Hello | Stats | Notes | {type: "values", values: Values} | {type: "error", message: string}} Message
 */

const RETRY_MS = 500;
// Stats come ten times a second, so this much silence is a dead network, which closes no socket.
const SILENCE_MS = 5000;

/**
 * @param {{message: (message: Message) => void, views: (bytes: ArrayBuffer) => void, lost: () => void}} on
 * @returns {(values: Values) => void} Sets parameters, in one step.
 */
export function connect(on) {
  /** @type {WebSocket} */
  let socket;
  let watchdog = 0;

  function open() {
    socket = new WebSocket(`${location.protocol === "https:" ? "wss" : "ws"}://${location.host}/panel`);
    socket.binaryType = "arraybuffer";
    socket.onclose = retry;
    socket.onmessage = ({ data }) => {
      watch();
      if (typeof data === "string") on.message(JSON.parse(data));
      else on.views(data);
    };
    watch();
  }

  function watch() {
    clearTimeout(watchdog);
    watchdog = setTimeout(retry, SILENCE_MS);
  }

  function retry() {
    clearTimeout(watchdog);
    socket.onclose = socket.onmessage = null;
    socket.close();
    on.lost();
    setTimeout(open, RETRY_MS);
  }

  open();
  return (values) => {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ type: "set", values }));
  };
}
