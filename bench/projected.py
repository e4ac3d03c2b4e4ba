"""The method `projected` in NumPy, vectorised over episodes: simulate, fit the prefilter, project, iterate.

Reads {"config", "seconds"} on standard input and prints {"K", "seconds"}. The config is a result's, with a held or a
coloured disturbance and one probe for all episodes. It stops at the gain; run_experiment also fits the model of its
cross-check, tests the residual, resamples, judges the gain and gathers traces.
"""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from peers import Array, Experiment, iterate
from scipy.signal import lfilter

# As in src/learn/projection.
LAGS, ORDERS, SAMPLED_WINDOWS, INTEGRATION_ERROR = 5, (2, 4, 16, 16), 1024, 3e-5


def window_means(run: Experiment, memory: float) -> tuple[Array, Array]:
    """[episode, window, (Δx, ∫x, ∫u) / T], for windows that open a step late, and each episode's first state."""
    transition, forcing, u = run.exact_steps()
    (n, p), count = run.e.shape, run.windows * run.steps
    z = np.empty((count + 1, n + p, run.episodes))
    draws = run.rng.standard_normal((count + 1, p, run.episodes))
    if memory > 0:
        draws[1:] *= np.sqrt(1 - memory**2)
        draws = lfilter([1], [1, -memory], draws, axis=0)
    z[0, :n], z[:, n:] = run.x0[:, None], draws
    for k in range(count):
        np.add(transition @ z[k], forcing[k, :, None], out=z[k + 1, :n])
    # Boole's rule, or for five steps the Newton–Cotes rule of the same order.
    panel = np.array([19, 75, 50, 50, 75, 19]) / 288 if run.steps % 4 else np.array([7, 32, 12, 32, 7]) / 90
    weights = np.zeros(run.steps + 1)
    for first in range(0, run.steps, len(panel) - 1):
        weights[first : first + len(panel)] += panel * (len(panel) - 1) / run.steps
    x, u = (sliding_window_view(signal[1:], run.steps + 1, axis=0)[:: run.steps] for signal in (z[:, :n], u))
    rate = (x[..., -1] - x[..., 0]) / (run.steps * run.dt)
    inputs = np.repeat((u @ weights)[..., None], run.episodes, axis=2)
    return np.concatenate([rate, x @ weights, inputs], axis=1).transpose(2, 0, 1), z[0, :n].T


def instruments(probe: Array, first: Array) -> Array:
    """A constant, the probe, its lags, and their impulse responses times 1 and each first state that varies."""
    episodes, windows, _ = probe.shape
    poles = np.exp(-1 / np.geomspace(1, windows / 3, LAGS))
    lags = [lfilter([0, 1 - pole], [1, -pole], probe, axis=1) for pole in poles]
    decays = poles ** np.arange(windows)[:, None]
    factors = np.c_[np.ones(episodes), first[:, np.ptp(first, axis=0) > 0]]
    starts = np.einsum("ei,wl->ewil", factors, decays).reshape(episodes, windows, -1)
    return np.concatenate([np.ones((episodes, windows, 1)), probe, *lags, starts], axis=2)


def whitening(residuals: Array, most: int) -> Array:
    """The prediction-error filters of each order up to the one of least BIC, as rows."""
    past = sliding_window_view(residuals, most + 1, axis=1).reshape(-1, most + 1)
    count = len(past) / residuals.shape[2]
    root = np.linalg.cholesky(past.T @ past / count + INTEGRATION_ERROR**2 * np.eye(most + 1))
    size = 1 + np.argmin(2 * count * np.log(root.diagonal()) + np.arange(most + 1) * np.log(count))
    return np.linalg.inv(root[:size, :size])


def fitted(both: Array, signals: int, taps: Array) -> Array:
    """(ZᵀZ)^(−1/2) ZᵀY of the filtered [Y Z], with the constant partialled out."""
    windows, size = both.shape[1], len(taps)
    band = sum(tap * np.eye(windows, k=lag + 1 - size) for lag, tap in enumerate(taps[-1]))
    band[:size, :size] = taps
    rows = (band @ both).reshape(-1, both.shape[2])
    gram = rows.T @ rows
    gram -= np.outer(gram[signals], gram[signals]) / gram[signals, signals]
    own = gram[signals + 1 :]
    scales = np.sqrt(own[:, signals + 1 :].diagonal())
    values, vectors = np.linalg.eigh(own[:, signals + 1 :] / np.outer(scales, scales))
    kept = values > 1e-12
    return (vectors[:, kept] / np.sqrt(values[kept])).T @ (own[:, :signals] / scales[:, None])


def projected(config: dict[str, Any]) -> Array:
    run = Experiment.of(config)
    memory = np.exp(-run.dt / config["correlation_time"]) if config["disturbance"] == "coloured" else 0.0
    (y, first), n = window_means(run, memory), len(run.a)
    both, signals = np.concatenate([y, instruments(y[..., 2 * n :], first)], axis=2), y.shape[2]

    sample, taps = both[: max(1, SAMPLED_WINDOWS // run.windows)], np.array([[0.01, 0.0], [-1.0, 1.0]])
    units = np.sqrt(np.mean(sample[..., :n] ** 2, axis=(0, 1)))
    for most in ORDERS:
        sums, before = fitted(sample, signals, taps), len(taps)
        model = np.linalg.lstsq(sums[:, n:], sums[:, :n])[0]
        taps = whitening((sample[..., :n] - sample[..., n:signals] @ model) / units, most)
        if before == len(taps) == 1:
            break

    sums = fitted(both, signals, taps)
    rate, x, u = np.split(np.linalg.qr(sums[:, n:])[0].T @ sums, [n, 2 * n], axis=1)
    a, b = np.triu_indices(len(x))

    def form(left: Array, right: Array) -> Array:
        return left[a, :, None] * right[b, None] + left[b, :, None] * right[a, None]

    return iterate((form(rate, x) + form(x, rate), form(x, x), form(x, u)), config)


def main() -> None:
    job = json.load(sys.stdin)
    k, times = projected(job["config"]), list[float]()
    while not times or sum(times) < job["seconds"]:
        start = time.perf_counter()
        k = projected(job["config"])
        times.append(time.perf_counter() - start)
    print(json.dumps({"K": k.tolist(), "seconds": float(np.median(times))}))


if __name__ == "__main__":
    main()
