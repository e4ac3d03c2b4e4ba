// What each lesson tells the reader must hold over many seeds, with the settings that the page uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { decodeHash, parseSetting } from "../../www/figure/codec.js";
import { core, DIST } from "./support.js";

const SEEDS = 30;
const page = readFileSync(join(DIST, "index.html"), "utf8");
const settings = core.internal_settings();

/** A lesson's config, or with `trial` the config after the button of that name is pressed. */
function lesson(id, trial) {
  const html = page.slice(page.indexOf(`id="${id}"`));
  const tag = html.match(/<offline-lqr [^>]*>/)[0];
  const config = { seed: 1 };
  for (const [, name, text] of tag.matchAll(/(\w+)="([^"]*)"/g)) {
    const setting = settings.find(({ key }) => key === name);
    if (setting) config[name] = parseSetting(setting, text);
  }
  if (!trial) return config;
  const change = html.match(new RegExp(`data-set="([^"]*)">${trial}<`))[1].replaceAll("&amp;", "&");
  return { ...config, ...decodeHash(change, settings).config };
}

function overSeeds(config, changes = {}, seeds = SEEDS) {
  const { episodes } = core.internal_resolve({ ...config, ...changes });
  return core.run_sweep({ ...config, ...changes }, { field: "episodes", values: [episodes], seeds })
    .points[0];
}

function within(value, low, high) {
  assert.ok(value >= low && value <= high, `${value} is not within ${low} to ${high}`);
}

const trace = (P) => P.reduce((sum, row, i) => sum + row[i], 0);

test("opening: more noise, then fewer episodes, each make the gain worse", () => {
  const [calm, noisy, alone] = [undefined, "Turn the noise up", "only one episode"].map(
    (trial) => overSeeds(lesson("opening", trial)).median,
  );
  within(noisy / calm, 10, Infinity);
  within(alone / noisy, 2, Infinity);
});

test("1: every gain stabilises, the cost never rises, and the first step overshoots", () => {
  const [light, usual, heavy] = ["far less", undefined, "far more"].map((trial) => {
    const { kleinman, K } = core.run_experiment(lesson("kleinman", trial)).truth;
    assert.ok(kleinman.every(({ poles }) => poles.every(({ re }) => re < 0)));
    assert.ok(kleinman.slice(1).every(({ P }, k) => trace(P) <= trace(kleinman[k].P) * (1 + 1e-12)));
    assert.ok(kleinman[0].K[0][0] > K[0][0]);
    return kleinman.length;
  });
  assert.ok(light < usual && usual < heavy);
});

test("2: a weak probe keeps the rank and spoils the gain; none loses the rank", () => {
  within(overSeeds(lesson("excitation")).q90, 0, 0.01);
  const weak = lesson("excitation", "Weaken the probe");
  within(overSeeds(weak).median, 0.1, Infinity);
  for (let seed = 1; seed <= SEEDS; seed++) {
    const rank = (trial) => core.run_experiment({ ...lesson("excitation", trial), seed }).rank;
    assert.equal(rank("Weaken the probe").found, 9);
    within(rank("Weaken the probe").condition / rank().condition, 10, Infinity);
    assert.equal(rank("switch it off").found, 6);
    assert.equal(rank("too few windows").found, 5);
  }
});

test("3: a measured disturbance does no harm, and the same one hidden does", () => {
  within(overSeeds(lesson("measured")).q90, 0, 1e-3);
  within(overSeeds(lesson("measured", "Turn the noise up")).q90, 0, 1e-3);
  within(overSeeds(lesson("measured", "hide the disturbance")).q10, 0.05, Infinity);
});

test("4: one episode often destabilises, and fifty rarely do", () => {
  within(overSeeds(lesson("episodes"), {}, 200).unstable, 0.2, 1);
  within(overSeeds(lesson("episodes", "fifty episodes"), {}, 200).unstable, 0, 0.05);
});

test("5: the shortcut holds with one probe, and stops improving with fresh ones", () => {
  const errors = (config) => (method, episodes) => overSeeds(config, { method, episodes }).median;
  const [shared, fresh] = [errors(lesson("averaging")), errors(lesson("averaging", "a fresh probe"))];
  within(shared("mean_trajectory", 1024) / shared("episodic", 1024), 0.5, 2);
  within(shared("mean_trajectory", 1024) / shared("mean_trajectory", 4), 0, 0.2);
  const [shortcut, products] = [fresh("mean_trajectory", 1024), fresh("episodic", 1024)];
  within(shortcut / fresh("mean_trajectory", 4), 0.5, Infinity);
  within(shortcut / products, 3, Infinity);
  within(products / shared("episodic", 1024), 1.5, Infinity);
});

test("6: the error falls as 1/√N, far under the bound, until the noise is white", () => {
  const median = (trial, episodes) => overSeeds(lesson("rate", trial), { episodes }).median;
  within(Math.log(median(undefined, 200) / median(undefined, 1)) / Math.log(200), -0.65, -0.35);
  within(median("Cut the noise tenfold", 50) / median(undefined, 50), 0.07, 0.14);
  within(median("true white noise", 200) / median("true white noise", 50), 0.7, Infinity);
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { gamma2, actual } = core.run_experiment({ ...lesson("rate"), seed }).bound.at(-1);
    within(gamma2 / actual, 100, Infinity);
  }
});

test("7: Algorithm 2 has a floor that goes as σ², and the other methods pass it", () => {
  const median = (trial, method) => overSeeds(lesson("white-noise", trial), { method, episodes: 500 }).median;
  const floor = median(undefined, "episodic");
  within(floor, 0.05, Infinity);
  for (const method of ["corrected", "instrumented", "identified"])
    within(median(undefined, method), 0, floor / 2);
  within(floor / median("Halve the noise", "episodic"), 2.5, 6);
  within(median("held over each sample", "episodic"), 0, floor / 10);
});

test("8: the search balances the pole; a gain of zero, or three falls, mostly do not", () => {
  const unstable = (trial) => overSeeds(lesson("cart-pole", trial), {}, 60).unstable;
  within(unstable(), 0, 0.05);
  within(unstable("Make force cheap"), 0, 0.05);
  within(unstable("three falls"), 0.5, 1);
  within(unstable("skip the search"), 0.9, 1);
});
