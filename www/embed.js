// Defines <offline-lqr>. See docs/embedding.md.

import { OfflineLqrElement } from "./figure/element.js";

export { OfflineLqrElement };

// A page may load this file twice under two URLs, and a server-side renderer has no registry.
if (globalThis.customElements && !customElements.get("offline-lqr")) {
  customElements.define("offline-lqr", OfflineLqrElement);
}
