// Lets a presenter's remote step a figure before it turns the slide.

/** @type {Record<string, number | undefined>} The keys that remotes send, and the way that each goes. */
const DIRECTIONS = {
  PageDown: 1,
  ArrowRight: 1,
  ArrowDown: 1,
  " ": 1,
  PageUp: -1,
  ArrowLeft: -1,
  ArrowUp: -1,
};

/**
 * On the slide that is up, or else with at least half of it on the screen.
 * @param {HTMLElement} host
 */
export function isInView(host) {
  if (document.hidden || host.closest("[hidden], [aria-hidden=true], .reveal:is(.overview, .paused)"))
    return false;
  const { top, bottom, left, right, height } = host.getBoundingClientRect();
  if (height === 0 || getComputedStyle(host).visibility !== "visible") return false;
  // A slide of reveal.js is up as soon as it begins to glide in.
  const slide = host.closest(".reveal .slides section");
  if (slide) return slide.classList.contains("present");
  const seen = Math.min(bottom, innerHeight) - Math.max(top, 0);
  return right > 0 && left < innerWidth && seen >= Math.min(height, innerHeight) / 2;
}

/**
 * A listener for the window's capturing phase, which comes before the deck's own.
 * @param {HTMLElement} host
 * @param {(direction: number) => boolean} step Says whether it took the press. If not, the deck gets it.
 * @returns {(event: KeyboardEvent) => void}
 */
export const clickerListener = (host, step) => (event) => {
  const { key, altKey, ctrlKey, metaKey, shiftKey } = event;
  const direction = DIRECTIONS[key];
  if (!direction || altKey || ctrlKey || metaKey || shiftKey) return;
  if (!isInView(host)) return;
  const target = event.composedPath()[0];
  const owners = `input, textarea, select, [contenteditable], [role=slider]${key === " " ? ", button" : ""}`;
  if (!key.startsWith("Page") && target instanceof Element && target.matches(owners)) return;
  if (!step(direction)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
};
