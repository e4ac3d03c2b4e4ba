// Says what the figures were measured on.

import { execFileSync } from "node:child_process";
import { arch, availableParallelism, cpus, loadavg, platform } from "node:os";

const rust = execFileSync("rustc", ["--version"], { encoding: "utf8" }).split(" ")[1];
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${platform()} ${arch()}`);
console.log(`Node ${process.versions.node}, Rust ${rust}, load average ${loadavg()[0].toFixed(1)}`);
