"""A log from bytes to a state-space model, by SIPPY's PARSIM-K with its order search.

Reads {"file"} on standard input and prints {"seconds", "order", "library"}. The log is one evenly sampled
episode with the columns time_s, y1.., u1... The horizons and the orders that are tried are SIPPY's defaults.
The peer stops at the model: it designs no controller and gives no verdict.
"""

from __future__ import annotations

import contextlib
import io
import json
import sys
import time
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import sippy_unipi.Parsim_methods  # SIPPY would import it within the timed call.


def identify(log: bytes) -> int:
    """The order of the model that BIC chooses."""
    table = pd.read_csv(io.BytesIO(log))
    y, u = (table.filter(regex=f"^{letter}").to_numpy().T for letter in "yu")
    step = float(table["time_s"].diff().median())
    with contextlib.redirect_stdout(io.StringIO()):
        return len(sippy_unipi.system_identification(y, u, "PARSIM-K", IC="BIC", tsample=step).A)


def main() -> None:
    log = Path(json.load(sys.stdin)["file"]).read_bytes()
    start = time.perf_counter()
    order = identify(log)
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "order": order, "library": f"SIPPY {version('sippy_unipi')}"}))


if __name__ == "__main__":
    main()
