// The package's entry: the public part of wasm-bindgen's module, which also serves the element.

export {
  default,
  export_code,
  initSync,
  learn_from_data,
  lqr,
  presets,
  run_experiment,
  run_sweep,
  simulate,
} from "./offline-lqr.js";
