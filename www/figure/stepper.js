// The buttons and slider that pace a figure.

import { button, h, setAttributes, setText } from "./dom.js";

// Over episodes it is a media player's bar, whose buttons keep their words for screen readers.
export const STEPPER_CSS = `
.stepper { display: flex; flex-wrap: wrap; align-items: center; gap: 0.4em; }
.stepper button { min-width: 4.2em; }
.stepper input { flex: 1 1 6em; min-width: 0; max-width: 18em; min-height: 2.1em; margin: 0 0.5em; }
.stepper span { font-variant-numeric: tabular-nums; }
.bar { flex-wrap: nowrap; gap: 0; }
.bar input { max-width: none; }
.bar span { min-width: 8.2em; font-size: 1.07em; font-weight: 600; text-align: right; white-space: nowrap; }
.bar button {
  flex: none; position: relative; width: 2.1em; min-width: 0; height: 2.1em; padding: 0; border: 0; border-radius: 50%;
  overflow: hidden; text-indent: 3em; white-space: nowrap;
}
.bar button::before {
  content: ""; position: absolute; inset: 31%; background: var(--soft); forced-color-adjust: none;
  clip-path: polygon(0 0, 78% 46%, 78% 0, 100% 0, 100% 100%, 78% 100%, 78% 54%, 0 100%);
}
.bar button:nth-child(2) { rotate: 180deg; }
.bar button:first-child:is(*, :hover:enabled) { width: 2.7em; height: 2.7em; margin-right: 0.4em; background: var(--accent); }
.bar :first-child::before { background: var(--paper); clip-path: polygon(14% 0, 100% 50%, 14% 100%); }
.bar [data-does="Pause"]::before { clip-path: polygon(8% 0, 8% 100%, 38% 100%, 38% 0, 62% 0, 62% 100%, 92% 100%, 92% 0); }
.bar [data-does="Replay"]::before {
  inset: 24%; clip-path: polygon(5% 5%, 40% 40%, 5% 40%);
}
.bar [data-does="Replay"]::after {
  content: ""; position: absolute; inset: 28%; border: 0.17em solid var(--paper); border-left-color: transparent;
  border-radius: 50%; rotate: -8deg;
}
.inputs:has(.bar) { display: flex; flex-wrap: wrap; align-items: center; gap: 0.3em 2.5em; }
.inputs:has(.bar) > * { flex: 1 1 22em; min-width: 0; }
.inputs > .stepper.bar { flex-grow: 2.5; }
`;

/** @param {import("./player.js").Player} player */
export function createStepper(player) {
  const play = button("Play", () => (player.isPaused ? player.play() : player.pause()));
  const back = button("Back", () => player.step(-1));
  const step = button("Step", () => player.step(1) || player.seek(0));
  const slider = h("input", { type: "range", value: 0 });
  const readout = h("span");
  const element = h("div", { class: "stepper" }, play, back, step, slider, readout);

  slider.addEventListener("input", () => player.seek(player.frames[slider.valueAsNumber].position));

  return {
    element,
    /** @param {boolean} isEpisodes */
    update(isEpisodes) {
      const { frames, frame, index, isPaused, isAtEnd } = player;
      const [name, label] = isEpisodes ? ["episode", "Episodes so far"] : ["iteration", "Iteration"];
      const text = frame?.label ?? (isEpisodes ? "" : "No iterations");
      const action = isPaused ? (isEpisodes && frame && isAtEnd ? "Replay" : "Play") : "Pause";
      for (const control of [play, back, step, slider]) control.disabled = frames.length < 2;
      setAttributes(element, { "data-key": name, class: isEpisodes ? "stepper bar" : "stepper" });
      setAttributes(slider, {
        name,
        max: Math.max(frames.length - 1, 0),
        "aria-label": label,
        "aria-valuetext": text,
      });
      slider.value = String(index);
      play.dataset.does = action;
      setText(play, action);
      setText(readout, text);
    },
  };
}
