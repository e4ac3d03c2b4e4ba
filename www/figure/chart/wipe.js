// Uncovers a chart's next drawing from left to right, as an oscilloscope does.

import { h, prefersReducedMotion } from "../dom.js";

/**
 * Call it just before the chart is redrawn. Until the edge passes, a copy shows the drawing before.
 * @param {HTMLElement} plot
 * @param {number} duration In milliseconds. With 0 it only ends the last wipe.
 */
export function wipe(plot, duration) {
  const [canvas, ...copies] = plot.querySelectorAll("canvas");
  for (const animation of canvas.getAnimations()) animation.finish();
  for (const copy of copies) copy.remove();
  if (duration === 0 || prefersReducedMotion()) return;
  const copy = h("canvas", { width: canvas.width, height: canvas.height, "aria-hidden": "true" });
  copy.style.cssText = `${canvas.style.cssText} pointer-events: none`;
  copy.getContext("2d")?.drawImage(canvas, 0, 0);
  canvas.after(copy);
  canvas.animate({ clipPath: ["inset(0 100% 0 0)", "inset(0 0 0 0)"] }, duration);
  const hiding = copy.animate(
    { clipPath: ["inset(0 0 0 0)", "inset(0 0 0 100%)"] },
    { duration, fill: "both" },
  );
  hiding.onfinish = () => copy.remove();
}
