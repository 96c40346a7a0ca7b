// Runs one job of download.js, away from the page's thread.

import { instantiate } from "./core.js";
import { Offline } from "./offline.js";
import { floatWav } from "./wav.js";

/** @param {string} name Of a file at the site's top. */
async function load(name) {
  const response = await fetch(new URL(`../${name}`, import.meta.url));
  if (!response.ok) throw new Error(`${name} could not be loaded.`);
  return response;
}

onmessage = async (/** @type {MessageEvent<import("./download.js").Job>} */ { data }) => {
  const { sound, sidechain, values, stems } = data;
  try {
    const [module, hello] = await Promise.all([load("pyrt.wasm"), load("hello.json")]);
    const offline = new Offline(instantiate(await module.arrayBuffer()), await hello.json(), sound, values);
    const results = stems ? offline.split() : [offline.render(sidechain)];
    postMessage({ files: results.map((blocks) => floatWav(blocks, sound.rate, sound.channels.length)) });
  } catch (error) {
    postMessage({ fault: error instanceof Error ? error.message : String(error) });
  }
};
