import init, { run_experiment } from "offline-lqr";
import "offline-lqr/embed.js";

await init();
const { K } = run_experiment({ preset: "paper", seed: 7 });
document.querySelector("#gain")?.append(K?.[0].map((k) => k.toFixed(1)).join(" ") ?? "no gain");

const figure = document.createElement("offline-lqr");
figure.config = { preset: "paper", episodes: 5 };
document.body.append(figure);
