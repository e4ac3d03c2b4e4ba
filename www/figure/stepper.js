// Steps and plays through the iterations.

import { h, setAttributes, setText } from "./dom.js";

export const STEPPER_CSS = `
.stepper { display: flex; flex-wrap: wrap; align-items: center; gap: 0.4em; }
.stepper button { min-width: 4.2em; }
.stepper input { flex: 1 1 6em; min-width: 0; max-width: 18em; min-height: 2.1em; margin: 0 0.5em; }
.stepper span { font-variant-numeric: tabular-nums; }
`;

const STEP_MS = 700;

/** @param {(index: number) => void} onStep */
export function createStepper(onStep) {
  const [play, back, step] = ["Play", "Back", "Step"].map((name) => h("button", { type: "button" }, name));
  const slider = h("input", { type: "range", name: "iteration", value: 0, "aria-label": "Iteration" });
  const readout = h("span");
  const element = h("div", { class: "stepper", "data-key": "iteration" }, play, back, step, slider, readout);
  let [index, count] = [0, 0];
  /** @type {ReturnType<typeof setInterval> | undefined} */
  let timer;

  function pause() {
    clearInterval(timer);
    timer = undefined;
    setText(play, "Play");
  }

  /** @param {number} target */
  function go(target) {
    pause();
    onStep((target + count) % count);
  }

  play.addEventListener("click", () => {
    if (timer !== undefined) return pause();
    go(index + 1);
    if (index + 1 >= count) return;
    setText(play, "Pause");
    timer = setInterval(() => {
      if (element.isConnected && index + 1 < count) onStep(index + 1);
      if (!element.isConnected || index + 1 >= count) pause();
    }, STEP_MS);
  });
  back.addEventListener("click", () => go(Math.max(index - 1, 0)));
  step.addEventListener("click", () => go(index + 1));
  slider.addEventListener("input", () => go(slider.valueAsNumber));

  return {
    element,
    /**
     * @param {number} shown
     * @param {number} total
     */
    update(shown, total) {
      [index, count] = [shown, total];
      const text = count > 0 ? `Iteration ${index + 1} of ${count}` : "No iterations";
      for (const control of [play, back, step, slider]) control.disabled = count < 2;
      setAttributes(slider, { max: Math.max(count - 1, 0), "aria-valuetext": text });
      slider.value = String(index);
      setText(readout, text);
    },
  };
}
