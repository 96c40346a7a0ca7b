// The result and the stems as WAV files, at the sound's rate and length and without the latency.

/** @typedef {import("./decode.js").Sound} Sound */
/** @typedef {{sound: Sound, sidechain: Sound | null, values: Record<string, number>, stems: boolean}} Job */

/**
 * As `pyrt render` gives it. The sidechain may have any rate, width and length.
 * @param {Sound} sound @param {Sound | null} sidechain @param {Record<string, number>} values
 */
export async function renderWav(sound, sidechain, values) {
  const [file] = await run({ sound, sidechain, values, stems: false });
  return file;
}

/** As `pyrt split` gives them. @param {Sound} sound @param {Record<string, number>} values */
export async function stemWavs(sound, values) {
  const [tone, transient, noise] = await run({ sound, sidechain: null, values, stems: true });
  return { tone, transient, noise };
}

/** @param {Job} job @returns {Promise<Blob[]>} */
async function run(job) {
  const worker = new Worker(new URL("download-worker.js", import.meta.url), { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      const fail = (/** @type {string} */ cause) => reject(new Error(`The download could not be made. ${cause}`));
      worker.onmessage = ({ data }) => (data.files ? resolve(data.files) : fail(data.fault));
      worker.onerror = ({ message }) => fail(message || "A part of the page could not be loaded.");
      worker.postMessage(job);
    });
  } finally {
    worker.terminate();
  }
}
