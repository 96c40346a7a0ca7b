// What the pictures share: the style sheet's colours, and a canvas as sharp as the screen.

const style = getComputedStyle(document.documentElement);

/** @param {string} name */
export function colour(name) {
  return style.getPropertyValue(`--${name}`).trim();
}

/** Clear a canvas, to be drawn on in CSS pixels. @param {HTMLElement} element */
export function clear(element) {
  const canvas = /** @type {HTMLCanvasElement} */ (element);
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = Math.min(devicePixelRatio, 2);
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.globalAlpha = 1;
  pen.textAlign = "left";
  pen.font = `11px ${style.getPropertyValue("--font")}`;
  return { pen, width, height };
}
