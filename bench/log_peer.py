"""A log from bytes to verdict and controller, in pandas, NumPy and SciPy.

Reads {"file", "Q", "R", "seconds"} on standard input and prints {"K", "p_stable", "controller_p_stable",
"seconds", "library"}. The log is one evenly sampled episode of held inputs, with the columns t, x1.., u1...

The steps are learn_from_data's, each on sums of products so that the samples are read once: K by
instruments with 200 resamples, ADP's gain beside it, a history model whose depth is chosen over ten folds,
and for K and for that model's own controller, margins and 60 resamples. The peer is told the log's layout,
and does not look for delay, gaps, clipping or friction, or draw traces.
"""

from __future__ import annotations

import io
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import solve_continuous_are, solve_discrete_are
from scipy.signal import lfilter

Array = NDArray[np.float64]

WINDOW = 4
GROUPS, RESAMPLES = 50, 200
STRETCHES, FOLDS, DRAWS = 40, 10, 60
DEPTHS = (1, 2, 3, 4, 6, 8, 10, 12)
# Each tap is the one before, through a first-order lag with this pole. The first three are plain delays.
POLES = np.concatenate([np.zeros(3), 1 - 1.5 ** -np.arange(1.0, 9)])


def grouped_products(left: Array, right: Array, groups: int) -> Array:
    """Σ left·rightᵀ over each of `groups` stretches. Signals are rows."""
    length = left.shape[1] // groups
    left, right = (side[:, : groups * length].reshape(-1, groups, length).swapaxes(0, 1) for side in (left, right))
    return left @ right.mT


def learn_gain(x: Array, u: Array, dt: float, q: Array, r: Array, rng: np.random.Generator) -> dict[str, Array]:
    """The identified gain with its intervals, and ADP's."""
    n, count = len(x), (x.shape[1] - 2) // WINDOW
    end = 1 + count * WINDOW
    nodes = np.vstack([(x[:, 1:end] + x[:, 2 : end + 1]) / 2, u[:, 1:end]]).reshape(-1, count, WINDOW)
    before, ends = np.vstack([x, u])[:, : end - 1 : WINDOW], x[:, 1 : end + 1 : WINDOW]
    sums = grouped_products(before, np.vstack([nodes @ np.full(WINDOW, dt), np.diff(ends)]), GROUPS)
    counts = np.vstack([np.ones(GROUPS), rng.multinomial(GROUPS, np.full(GROUPS, 1 / GROUPS), RESAMPLES)])
    totals = np.tensordot(counts, sums, 1)
    models = np.linalg.solve(totals[..., :-n], totals[..., -n:]).mT

    # All the Riccati equations at once, from the stable eigenvectors of their Hamiltonians.
    a, b = models[..., :n], models[..., n:]
    hamiltonians = np.block([[a, -b @ np.linalg.solve(r, b.mT)], [np.broadcast_to(-q, a.shape), -a.mT]])
    values, vectors = np.linalg.eig(hamiltonians[1:])
    stable = np.take_along_axis(vectors, np.argsort(values.real)[:, None, :n], 2)
    gains = np.linalg.solve(r, b[1:].mT @ np.linalg.solve(stable[:, :n].mT, stable[:, n:].mT).real)
    k = np.linalg.solve(r, b[0].T @ solve_continuous_are(a[0], b[0], q, r))

    (i, j), (left, right) = np.triu_indices(n), np.triu_indices(len(before))
    instruments = np.vstack([before[left] * before[right], np.ones(count)])
    weighted = instruments / (1 + np.sum(before[:n] ** 2, axis=0) / np.mean(before[:n] ** 2))
    project = np.linalg.solve(np.linalg.cholesky(weighted @ instruments.T), np.eye(len(weighted)))
    products = np.einsum("iwk,jwk->ijw", nodes[:n], nodes).reshape(-1, count)
    integrals = dt * (project @ (weighted @ products.T)).reshape(-1, n, len(nodes))
    jumps = project @ (weighted @ np.diff(ends[i] * ends[j]).T) * np.where(i == j, 1, 2)
    ixx, ixu, length, adp = integrals[..., :n], integrals[..., n:], project @ weighted.sum(axis=1), k
    for _ in range(4):
        theta = np.column_stack([jumps, -2 * (r @ (adp @ ixx + ixu.mT)).reshape(len(ixx), -1), length])
        adp = np.linalg.lstsq(theta, -np.tensordot(ixx, q + adp.T @ r @ adp))[0][len(i) : -1].reshape(k.shape)
    return {"K": k, "half_width": np.quantile(np.abs(gains - k), 0.95, axis=0), "cross_check": adp}


def fit_history(x: Array, u: Array, rng: np.random.Generator) -> Array:
    """Δx as a function of (x, u) and their taps: the best model, and then the resampled ones."""
    taps = [np.vstack([x, u])[:, :-1]]
    for pole in POLES:
        taps.append(lfilter([0, 1 - pole], [1, -pole], taps[-1]))
    n, channels = len(x), len(taps[0])
    # The slowest tap must forget its start.
    rows = np.vstack([*taps, np.diff(x)])[:, int(4 * np.sum(1 / (1 - POLES))) :]
    sums = grouped_products(rows, rows, STRETCHES)

    def solve(totals: Array, depth: int) -> Array:
        gram = totals[:, : depth * channels, : depth * channels]
        return np.linalg.solve(gram + 1e-12 * gram * np.eye(depth * channels), totals[:, : depth * channels, -n:])

    folds = sums.reshape(-1, FOLDS, *sums.shape[1:]).sum(axis=0)
    scores = []
    for depth in DEPTHS:
        fit, size = solve(folds.sum(axis=0) - folds, depth), depth * channels
        errors = folds[:, -n:, -n:] - fit.mT @ (2 * folds[:, :size, -n:] - folds[:, :size, :size] @ fit)
        scores.append(np.log(np.diagonal(errors, axis1=1, axis2=2)).mean(axis=1))
    losses = np.array(scores) - min(scores, key=np.mean)
    depth = DEPTHS[np.argmax(losses.mean(axis=1) <= losses.std(axis=1) / np.sqrt(FOLDS))]
    weights = np.vstack([np.ones(STRETCHES), rng.exponential(size=(DRAWS, STRETCHES))])
    return solve(np.tensordot(weights, sums, 1), depth).mT


def realise(models: Array, m: int) -> tuple[Array, Array]:
    """F and G of each model, on the state [x; the later taps]."""
    count, n, size = models.shape
    step, channels = np.zeros((count, size, size)), n + m
    step[:, :n] = models + np.eye(n, size)
    poles = np.repeat(POLES, channels)[: size - channels]
    later = np.arange(channels, size)
    step[:, later, later], step[:, later, later - channels] = poles, 1 - poles
    state = np.r_[:n, later]
    return step[:, state][:, :, state], step[:, state, n:channels]


def trial(f: Array, g: Array, gain: Array) -> dict[str, float]:
    """The share of resampled models that the gain stabilises, and the best one's margins."""
    p_stable = np.mean(np.abs(np.linalg.eigvals(f[1:] - g[1:] @ gain)).max(axis=1) < 1)
    z = np.exp(1j * np.geomspace(1e-4, np.pi, 150))
    loop = np.linalg.eigvals(gain @ np.linalg.solve(z[:, None, None] * np.eye(f.shape[1]) - f[0], g[0]))
    crossover, reversal = np.diff(np.abs(loop) > 1, axis=0), np.diff(loop.imag > 0, axis=0) & (loop.real[1:] < 0)
    phase = np.abs(np.angle(-loop[1:][crossover])).min(initial=np.pi)
    factor = np.abs(np.log(np.abs(loop[1:][reversal]))).min(initial=np.inf)
    return {"p_stable": p_stable, "good": p_stable >= 0.95 and phase > np.radians(15) and factor > np.log(1.4)}


def run(log: bytes, q: Array, r: Array) -> dict[str, Any]:
    table = pd.read_csv(io.BytesIO(log), usecols=lambda name: name[0] in "txu")
    x, u = (np.ascontiguousarray(table.filter(regex=f"^{letter}").to_numpy().T) for letter in "xu")
    rng = np.random.Generator(np.random.SFC64(1))
    k = learn_gain(x, u, float(np.median(np.diff(table["t"]))), q, r, rng)["K"]

    f, g = realise(fit_history(x, u, rng), len(u))
    sensed = np.eye(len(x), f.shape[1])
    p = solve_discrete_are(f[0], g[0], sensed.T @ q @ sensed, r)
    controller = np.linalg.solve(r + g[0].T @ p @ g[0], g[0].T @ p @ f[0])
    own, designed = trial(f, g, k @ sensed), trial(f, g, controller)
    return {"K": k.tolist(), "p_stable": own["p_stable"], "controller_p_stable": designed["p_stable"]}


def main() -> None:
    job = json.load(sys.stdin)
    log, q, r = Path(job["file"]).read_bytes(), np.array(job["Q"], float), np.array(job["R"], float)
    result = run(log, q, r)  # Warms.
    times: list[float] = []
    while not times or sum(times) < job["seconds"]:
        start = time.perf_counter()
        run(log, q, r)
        times.append(time.perf_counter() - start)
    print(json.dumps(result | {"seconds": float(np.median(times)), "library": f"pandas {pd.__version__}"}))


if __name__ == "__main__":
    main()
