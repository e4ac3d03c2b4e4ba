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

/** Runs programs with these further environment variables. */
export function withEnvironment(variables) {
  const env = { ...Object.fromEntries(inherited), ...variables };
  const attempt = (cwd, program, ...args) => spawnSync(program, args, { cwd, env, encoding: "utf8" });
  /** Runs a program that must succeed, and returns what it printed. */
  function run(cwd, program, ...args) {
    const { status, stdout, stderr, error } = attempt(cwd, program, ...args);
    assert.equal(status, 0, `${program} ${args.join(" ")}\n${error ?? stdout + stderr}`);
    return stdout;
  }
  return { attempt, run };
}

export const { attempt, run } = withEnvironment({});

export const emptyFolder = (name) => mkdtempSync(join(scratch, `${name}-`));

/** A copy of one of the programs in consumer/. */
export function consumer(name) {
  const folder = emptyFolder(name);
  cpSync(join(ROOT, "tests/package/consumer", name), folder, { recursive: true });
  return folder;
}

/**
 * Makes `folder` a git repository that holds the working tree, uncommitted changes included. The same files give the
 * same commit, so that cargo need not compile it again.
 */
export function snapshot(folder) {
  rmSync(folder, { recursive: true, force: true });
  const files = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(folder, file), { preserveTimestamps: true });
  }
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", "--all");
  const date = "2000-01-01T00:00:00Z";
  withEnvironment({ GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date }).run(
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
