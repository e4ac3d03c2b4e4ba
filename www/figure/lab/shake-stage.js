// The rail on which the reader shakes the cart and shoves the pole, by pointer, touch or keys.

import { h, setAttributes, setText, svg } from "../dom.js";
import { clamp } from "../format.js";
import { drawCart, POLE } from "../panels/cart-pole.js";
import { ANGLE, POSITION, RAIL } from "./cart.js";

export const STAGE_CSS = `
.stage {
  position: relative; padding: 0.5em 0.7em; border-radius: 0.4em; background: var(--wash); overflow: hidden;
  cursor: ew-resize; touch-action: pan-y; user-select: none; -webkit-user-select: none;
}
.stage[data-mode="shove"] { cursor: pointer; }
.stage[data-mode="watch"] { cursor: default; }
.stage svg { display: block; width: 100%; max-height: 15em; overflow: visible; stroke-linecap: round; }
.stage p { display: flex; justify-content: space-between; gap: 1em; min-height: 1.4em; font-variant-numeric: tabular-nums; }
.stage svg + p { margin-top: 0.3em; }
.stage p span + span { white-space: nowrap; }
.rival { color: var(--muted); opacity: 0.45; }
`;

/** The pole is a metre long, so this is the drawing's unit. */
const METRE = POLE;
/** A drag of this many CSS pixels takes the hand from the middle to one side. */
const REACH = 45;
/** A press that strays less than this is a tap. One that strays more upright than across is a scroll. */
const SLOP = 4;
/** The arrow's length for a push of one newton. */
const NEWTON = 7;

/**
 * @param {object} actions
 * @param {() => void} actions.moved The reader has moved the hand.
 * @param {(side: number) => void} actions.shove −1 for left, 1 for right.
 */
export function createStage(actions) {
  const [own, rival] = [drawCart(), drawCart()];
  rival.cart.classList.add("rival");
  const end = RAIL * METRE + 25;
  const rail = svg("path", {
    d: `M${-end} 12v14.5H${end}v-14.5M0 27v6`,
    fill: "none",
    stroke: "var(--muted)",
    "stroke-width": 1.5,
  });
  const arrow = svg("path", {
    fill: "none",
    stroke: "var(--color-4)",
    "stroke-width": 3.5,
    "stroke-linejoin": "round",
  });
  own.cart.append(arrow);
  const view = `${-end - 4} ${-POLE - 14} ${2 * end + 8} ${POLE + 50}`;
  const [title, clock, hint] = [
    h("span", { class: "title" }),
    h("span", { class: "soft" }),
    h("p", { class: "soft", id: "hint" }),
  ];
  const element = h(
    "div",
    {
      class: "stage",
      role: "application",
      tabindex: 0,
      "aria-label": "Cart and pole",
      "aria-describedby": "hint",
    },
    h("p", {}, title, clock),
    svg("svg", { viewBox: view, "aria-hidden": "true" }, rail, rival.cart, own.cart),
    hint,
  );

  let hand = 0;
  /** @type {{clientX: number, clientY: number, hand: number, hasMoved: boolean} | undefined} */
  let grip;
  /** @param {number} target */
  function moveHand(target) {
    hand = clamp(target, -1, 1);
    actions.moved();
  }

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    // A shake must not count as a swipe to the next slide.
    event.stopPropagation();
    element.setPointerCapture(event.pointerId);
    grip = { clientX: event.clientX, clientY: event.clientY, hand, hasMoved: false };
  });
  element.addEventListener("touchstart", (event) => event.stopPropagation(), { passive: true });
  element.addEventListener("pointermove", ({ clientX, clientY, pointerId }) => {
    if (!grip || !element.hasPointerCapture(pointerId)) return;
    if (!grip.hasMoved && Math.abs(clientX - grip.clientX) < Math.max(SLOP, Math.abs(clientY - grip.clientY)))
      return;
    if (element.dataset.mode === "shake") moveHand(grip.hand + (clientX - grip.clientX) / REACH);
    // Measured from here on, so that a hand that has overshot answers as soon as it turns back.
    grip = { clientX, clientY, hand, hasMoved: true };
  });
  element.addEventListener("click", ({ clientX }) => {
    // The end of a shake's last drag is no shove.
    if (element.dataset.mode !== "shove" || grip?.hasMoved) return;
    const { left, width } = own.pole.getBoundingClientRect();
    actions.shove(clientX < left + width / 2 ? 1 : -1);
  });
  element.addEventListener("keydown", (event) => {
    const side = event.key === "ArrowLeft" ? -1 : event.key === "ArrowRight" ? 1 : 0;
    if (side === 0 || event.altKey || event.metaKey || event.ctrlKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (element.dataset.mode === "shake") moveHand(side);
    else if (element.dataset.mode === "shove" && !event.repeat) actions.shove(side);
  });

  /** @type {(drawing: ReturnType<typeof drawCart>, state: number[]) => void} */
  function pose({ cart, pole }, state) {
    setAttributes(cart, { transform: `translate(${(METRE * state[POSITION]).toFixed(2)})` });
    setAttributes(pole, { transform: `rotate(${((state[ANGLE] * 180) / Math.PI).toFixed(2)})` });
  }

  return {
    element,
    /** From −1, far left, to 1. */
    hand: () => hand,
    letGo() {
      hand = 0;
    },
    /**
     * @param {"shake" | "shove" | "watch"} mode What the pointer and the arrow keys do.
     * @param {string} heading
     * @param {string} advice
     */
    set(mode, heading, advice) {
      element.dataset.mode = mode;
      setText(title, heading);
      setText(hint, advice);
    },
    /**
     * @param {number[]} state
     * @param {{colour: string, other?: number[], push?: number, time?: string}} scene
     */
    draw(state, { colour, other, push = 0, time = "" }) {
      pose(own, state);
      own.cart.style.color = `var(${colour})`;
      rival.cart.style.visibility = other ? "" : "hidden";
      if (other) pose(rival, other);
      const [side, length] = [Math.sign(push), NEWTON * Math.abs(push)];
      const [tip, barb] = [-28 * side, Math.min(length, 6)];
      const d = `M${tip - side * length} 9H${tip}m${-side * barb} ${-barb}L${tip} 9l${-side * barb} ${barb}`;
      setAttributes(arrow, { d: length > 1 ? d : "M0 0" });
      setText(clock, time);
    },
  };
}
