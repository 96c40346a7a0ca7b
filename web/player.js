// Plays one source through the engine: a sound in a loop, at its own rate, or the microphone.

/** @import {Report, Setup, Tick} from "./worklet.js" */
/** @import {Sound} from "./decode.js" */
/** @typedef {Awaited<ReturnType<typeof openPlayer>>} Player */

// A single hit would stutter if it came round at once.
const SHORTEST_LOOP_SECONDS = 0.5;

/**
 * It starts paused.
 * @param {Sound | MediaStream} source
 * @param {Sound | null} sidechain
 * @param {Omit<Setup, "channels">} setup
 * @param {{tick: (tick: Tick) => void, state: () => void, failed: () => void}} on
 */
export async function openPlayer(source, sidechain, setup, on) {
  const live = source instanceof MediaStream;
  const context = new AudioContext(live ? {} : { sampleRate: source.rate });
  try {
    context.suspend();
    await context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
    const channels = live ? 1 : source.channels.length;
    const node = new AudioWorkletNode(context, "pyrt", {
      numberOfInputs: 2,
      outputChannelCount: [channels],
      // A microphone's channels are mixed, since it may be on either input of an interface.
      channelCountMode: live ? "explicit" : "max",
      channelCount: channels,
      processorOptions: { ...setup, channels },
    });
    /** @type {{latency: number, frame: number}} */
    const { latency, frame } = await new Promise((resolve, reject) => {
      node.onprocessorerror = () => reject(new Error("The engine could not start."));
      node.port.onmessage = (/** @type {MessageEvent<Report>} */ { data }) => {
        if (data.type === "tick") on.tick(data);
        else if (data.type === "ready") resolve(data);
        else reject(new Error(data.message));
      };
    });
    node.onprocessorerror = on.failed;
    node.connect(context.destination);
    context.onstatechange = on.state;

    const seconds = Math.max(SHORTEST_LOOP_SECONDS, secondsOf(live ? sidechain : source));
    const start = context.currentTime;
    if (live) context.createMediaStreamSource(source).connect(node);
    else loop(context, source, seconds, start).connect(node);
    if (sidechain) loop(context, meanOf(sidechain), seconds, start).connect(node, 0, 1);

    return {
      context,
      channels,
      latency,
      frame,
      /** @param {number[]} values */
      set: (values) => node.port.postMessage(values),
      close() {
        context.onstatechange = node.port.onmessage = null;
        context.close();
      },
    };
  } catch (error) {
    context.close();
    throw error;
  }
}

/** @param {Sound | null} sound */
function secondsOf(sound) {
  return sound ? sound.channels[0].length / sound.rate : 0;
}

/** @param {Sound} sound @returns {Sound} */
function meanOf({ rate, channels }) {
  const mean = channels[0].map((_, i) => channels.reduce((sum, channel) => sum + channel[i], 0) / channels.length);
  return { rate, channels: [mean] };
}

/**
 * Cut or padded to `seconds`, so that a sound and its sidechain come round together.
 * @param {AudioContext} context @param {Sound} sound @param {number} seconds @param {number} start
 */
function loop(context, { rate, channels }, seconds, start) {
  const buffer = context.createBuffer(channels.length, Math.round(seconds * rate), rate);
  channels.forEach((channel, index) => buffer.getChannelData(index).set(channel.subarray(0, buffer.length)));
  const node = new AudioBufferSourceNode(context, { buffer, loop: true });
  node.start(start);
  return node;
}
