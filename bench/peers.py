"""Algorithm 2 in Python, three ways: simulate the episodes, average their products, iterate.

Reads {"config", "peer", "seconds"} on standard input and prints {"K", "seconds", "library"}.
The config is a result's, with a held disturbance and one probe for all episodes. The peers stop at
the gain; run_experiment also judges it, works out Theorem 3's bound and gathers traces.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numba
import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from threadpoolctl import threadpool_info

Array = NDArray[np.float64]
# For each window, averaged over episodes: Δ(xxᵀ), ∫xxᵀ and ∫xuᵀ.
Sums = tuple[Array, Array, Array]


@dataclass
class Experiment:
    a: Array
    b: Array
    e: Array  # Scaled by sigma, so that the draws are standard normal.
    x0: Array
    omega: Array  # [input, sinusoid]
    amplitude: float
    episodes: int
    windows: int
    steps: int
    dt: float
    rng: np.random.Generator

    @staticmethod
    def of(config: dict[str, Any]) -> Experiment:
        a, b, e, x0 = (np.array(config[key], float) for key in ("A", "B", "E", "x0"))
        rng = np.random.Generator(np.random.SFC64(config["seed"]))  # NumPy's fastest generator.
        omega = rng.uniform(-1, 1, (b.shape[1], config["sinusoids"])) * config["max_frequency"]
        counts = config["episodes"], config["windows"], config["steps"]
        dt = config["window"] / config["steps"]
        return Experiment(a, b, config["sigma"] * e, x0, omega, config["amplitude"], *counts, dt, rng)

    def exact_steps(self) -> tuple[Array, Array, Array]:
        """[Φ Γ] and f in x[k+1] = Φx[k] + Γe[k] + f[k], and the samples of u."""
        (n, p), omega = self.e.shape, self.omega.ravel()
        sin, cos = n + p + np.arange(omega.size), n + p + omega.size + np.arange(omega.size)
        joint = np.zeros((cos[-1] + 1,) * 2)
        joint[:n, : n + p] = np.hstack([self.a, self.e])
        joint[:n, sin] = self.amplitude * np.repeat(self.b, self.omega.shape[1], axis=1)
        joint[sin, cos], joint[cos, sin] = omega, -omega
        step = expm(joint * self.dt)[:n]
        angles = np.outer(np.arange(self.windows * self.steps + 1) * self.dt, omega)
        sines = np.sin(angles)
        u = self.amplitude * sines.reshape(-1, *self.omega.shape).sum(axis=2)
        return step[:, : n + p].copy(), sines @ step[:, sin].T + np.cos(angles) @ step[:, cos].T, u

    def window_sums(self, xx: Array, x: Array, u: Array) -> Sums:
        """From Σxxᵀ and Σx over the episodes at each sample, by Boole's rule."""
        weights = np.append(np.tile([14.0, 32.0, 12.0, 32.0], self.steps // 4), 7.0)
        weights[0] = 7.0
        weights *= 2 * self.dt / 45 / self.episodes
        samples = self.steps * np.arange(self.windows)[:, None] + np.arange(self.steps + 1)
        xu = x[:, :, None] * u[:, None, :]
        ixx, ixu = (np.tensordot(weights, product[samples], (0, 1)) for product in (xx, xu))
        return np.diff(xx[:: self.steps], axis=0) / self.episodes, ixx, ixu


def with_numpy(run: Experiment) -> Sums:
    """All episodes at once: one matrix product a step, and draws and moments a window at a time."""
    transition, forcing, u = run.exact_steps()
    (n, p), steps = run.e.shape, run.steps
    # Rows x, 1, e. The row of ones adds the forcing in the step, and gives Σx among the moments.
    z = np.ones((steps + 1, n + 1 + p, run.episodes))
    z[0, :n] = run.x0[:, None]
    matrices = np.empty((len(forcing), n, n + 1 + p))
    matrices[:, :, :n], matrices[:, :, n], matrices[:, :, n + 1 :] = transition[:, :n], forcing, transition[:, n:]
    moments = np.empty((len(forcing), n, n + 1))
    moments[0] = z[0, :n] @ z[0, : n + 1].T
    draws = np.empty((steps, p, run.episodes))
    views = [(z[k], z[k + 1, :n]) for k in range(steps)]
    for first in range(0, run.windows * steps, steps):
        z[:-1, n + 1 :] = run.rng.standard_normal(out=draws)
        for matrix, (now, following) in zip(matrices[first:], views):
            matrix.dot(now, following)
        np.matmul(z[1:, :n], z[1:, : n + 1].mT, out=moments[first + 1 : first + 1 + steps])
        z[0, :n] = z[-1, :n]
    return run.window_sums(moments[:, :, :n], moments[:, :, n], u)


@cache
def numba_kernel(n: int, p: int) -> Callable[..., tuple[Array, Array]]:
    """Compiled for the plant's size, with the episodes innermost so that LLVM vectorises them."""

    @numba.njit(fastmath=True, error_model="numpy")
    def kernel(
        transition: Array, forcing: Array, x0: Array, episodes: int, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        xx, x = np.zeros((len(forcing), n, n)), np.zeros((len(forcing), n))
        for first in range(0, episodes, 512):  # A block stays in the first-level cache.
            count = min(512, episodes - first)
            z, following = np.empty((n + p, count)), np.empty((n + p, count))
            for i in range(n):
                z[i] = x0[i]
            for k in range(len(forcing)):
                for i in range(n, n + p):
                    for episode in range(count):
                        z[i, episode] = rng.standard_normal()
                for i in range(n):
                    total = 0.0
                    for episode in range(count):
                        value = forcing[k, i]
                        for j in range(n + p):
                            value += transition[i, j] * z[j, episode]
                        following[i, episode] = value
                        total += z[i, episode]
                    x[k, i] += total
                    for j in range(i + 1):
                        total = 0.0
                        for episode in range(count):
                            total += z[i, episode] * z[j, episode]
                        xx[k, i, j] += total
                        xx[k, j, i] = xx[k, i, j]
                z, following = following, z
        return xx, x

    return kernel


def with_numba(run: Experiment) -> Sums:
    transition, forcing, u = run.exact_steps()
    return run.window_sums(*numba_kernel(*run.e.shape)(transition, forcing, run.x0, run.episodes, run.rng), u)


def with_solve_ivp(run: Experiment) -> Sums:
    """The integrals ride along as extra states. Each held draw needs a call of its own."""
    n, m = run.b.shape

    def slope(t: float, state: Array, push: Array) -> Array:
        x, u = state[:n], run.amplitude * np.sin(run.omega * t).sum(axis=1)
        return np.concatenate([run.a @ x + run.b @ u + push, np.outer(x, np.concatenate([x, u])).ravel()])

    jumps, integrals = np.zeros((run.windows, n, n)), np.zeros((run.windows, n, n + m))
    for _ in range(run.episodes):
        x = run.x0
        for window in range(run.windows):
            state = np.concatenate([x, np.zeros(n * (n + m))])
            for k in range(window * run.steps, (window + 1) * run.steps):
                push = run.e @ run.rng.standard_normal(run.e.shape[1])
                span = k * run.dt, (k + 1) * run.dt
                state = solve_ivp(slope, span, state, args=(push,), first_step=span[1] - span[0]).y[:, -1]
            jumps[window] += np.outer(state[:n], state[:n]) - np.outer(x, x)
            integrals[window] += state[n:].reshape(n, n + m)
            x = state[:n]
    return jumps / run.episodes, integrals[:, :, :n] / run.episodes, integrals[:, :, n:] / run.episodes


def iterate(sums: Sums, config: dict[str, Any]) -> Array:
    """Solves Δ(xᵀPx) − 2∫(Kx + u)ᵀRK₊x = −∫xᵀ(Q + KᵀRK)x for P and K₊ until P settles."""
    jumps, ixx, ixu = sums
    q, r, k = (np.array(config[key], float) for key in ("Q", "R", "K0"))
    i, j = np.triu_indices(len(q))
    value_columns = jumps[:, i, j] * np.where(i == j, 1, 2)
    last = np.zeros(len(i))
    for _ in range(config["max_iterations"]):
        gain_columns = -2 * (r @ (k @ ixx + ixu.mT)).reshape(len(ixx), -1)
        cost = np.tensordot(ixx, q + k.T @ r @ k)
        solution = np.linalg.lstsq(np.hstack([value_columns, gain_columns]), -cost)[0]
        p, k = solution[: len(i)], solution[len(i) :].reshape(k.shape)
        if np.linalg.norm(p - last) < config["tolerance"] * np.linalg.norm(p):
            break
        last = p
    return k


def main() -> None:
    job = json.load(sys.stdin)
    config = job["config"]
    blas = ", ".join(sorted({str(pool.get("architecture", pool["internal_api"])) for pool in threadpool_info()}))
    simulate, library = {
        "numpy": (with_numpy, f"NumPy {np.__version__} (BLAS kernel: {blas or 'unknown'})"),
        "numba": (with_numba, f"Numba {numba.__version__}"),
        "solve_ivp": (with_solve_ivp, f"SciPy {scipy.__version__}"),
    }[job["peer"]]

    simulate(Experiment.of(config | {"episodes": 1}))  # Compiles and warms.
    times: list[float] = []
    while not times or sum(times) < job["seconds"]:
        start = time.perf_counter()
        k = iterate(simulate(Experiment.of(config)), config)
        times.append(time.perf_counter() - start)
    print(json.dumps({"K": k.tolist(), "seconds": float(np.median(times)), "library": library}))


if __name__ == "__main__":
    main()
