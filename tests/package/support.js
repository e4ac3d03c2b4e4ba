// Empty projects outside the repository, in which to install it as a user would.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

const scratch = mkdtempSync(join(tmpdir(), "offline-lqr-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

// Under a git hook, git's own variables would point the commands below at the real repository.
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"));
// Dependencies are compiled once, not on every run.
const env = { ...Object.fromEntries(inherited), CARGO_TARGET_DIR: join(ROOT, "target/consumers") };

export const attempt = (cwd, program, ...args) => spawnSync(program, args, { cwd, env, encoding: "utf8" });

/** Runs a program that must succeed, and returns what it printed. */
export function run(cwd, program, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, program, ...args);
  assert.equal(status, 0, `${program} ${args.join(" ")}\n${error ?? stdout + stderr}`);
  return stdout;
}

/** A copy of one of the programs in consumer/. */
export function consumer(name) {
  const folder = mkdtempSync(join(scratch, `${name}-`));
  cpSync(join(ROOT, "tests/package/consumer", name), folder, { recursive: true });
  return folder;
}

/** A new git repository that holds the working tree, uncommitted changes included. */
export function snapshot() {
  const folder = mkdtempSync(join(scratch, "repository-"));
  const files = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", "--all");
  run(
    folder,
    "git",
    ...settings.flatMap((setting) => ["-c", setting]),
    "commit",
    "--quiet",
    "-m",
    "Snapshot",
  );
  return folder;
}
