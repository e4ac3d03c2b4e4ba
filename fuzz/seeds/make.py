"""Writes the binary logs in log/, which seed the fuzzer and are read by src/logs/read/tests/binary.rs.

Needs NumPy, SciPy and openpyxl. Each holds the same three samples, unless its comment says otherwise.
"""

import datetime
import os

import numpy as np
import openpyxl
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

os.chdir(os.path.join(os.path.dirname(os.path.abspath(__file__)), "log"))
t = np.array([0, 0.25, 0.5])
x = np.array([[1.5, -2], [4, 5.5], [7, 8]])
u = np.array([3, 6, -9.5])


def structs(*items):
    array = np.empty((1, len(items)), dtype=[(key, "O") for key in items[0]])
    for i, item in enumerate(items):
        array[0, i] = tuple(item.values())
    return array


def signal(values, label=""):
    return {"values": values, "dimensions": 1, "label": label}


savemat("variables.mat", {"A": np.eye(2), "t": t, "x": x.T, "u": u.astype("f4"), "note": "rig"})
savemat("struct.mat", {"run": {"t_ms": (1000 * t).astype("i2"), "x": x, "u": u}}, do_compression=True)
scope = {"time": t, "signals": structs(signal(x[:, 0], "x1"), signal(x[:, 1], "x2")), "blockName": "rig/Scope"}
savemat("simulink.mat", {"scope": scope, "u": {"time": t, "signals": signal(u.reshape(1, 1, 3))}})
# The samples twice.
savemat("runs.mat", {"runs": structs({"t": t, "x": x, "u": u}, {"t": t, "x": x, "u": u})})
# No samples that can be read.
savemat("object.mat", {"t": t, "xs": MatlabObject(structs({"Data": x}), "timeseries")})

np.savez_compressed("arrays.npz", t=t, x=np.asfortranarray(x), u=u.astype(">f4"), rig="cart", notes=[{}])
# The samples twice, under no names.
np.save("matrix.npy", np.tile(np.column_stack([t, x, u]), (2, 1)))
fields = np.zeros(3, dtype=[("time", "m8[ms]"), ("mode", "U2"), ("x", "f8", (2,)), ("u", "f8")])
fields["time"], fields["x"], fields["u"] = (1000 * t).astype("i8"), x, u
np.save("fields.npy", fields)

book = openpyxl.Workbook()
book.active.append(["Notes, and a \"quote\""])
sheet = book.create_sheet("Log")
for row in [["Bench 2"], [], [None, "Time", "x1", "x2", "u", "Remark"]]:
    sheet.append(row)
for seconds, state, force in zip(t, x, u):
    sheet.append([None, datetime.datetime(2024, 3, 1, 12) + datetime.timedelta(seconds=seconds), *state, force])
book.save("sheets.xlsx")

# These only seed the fuzzer: runs in cells and along a side, a second clock, and ControlDesk's layout.
cells = {name: np.empty((1, 2), dtype="O") for name in "txu"}
for name, values in zip("txu", (t, x, u)):
    cells[name][0, 0] = cells[name][0, 1] = values
savemat("cells.mat", cells)
savemat("sides.mat", {"t": t, "x": np.stack([x] * 4, axis=2), "u": np.stack([u] * 4, axis=1)})
savemat("clocks.mat", {"t": t, "x": x, "t_u": t[::2], "u": u[::2], "z": 1j * u})
channels = [{"Name": name, "Data": data, "Path": "rig/" + name, "XIndex": 1} for name, data in [("x", x), ("u", u)]]
savemat("controldesk.mat", {"rec": {"X": {"Name": "", "Data": t}, "Y": structs(*channels)}})
with open("appended.npy", "wb") as file:
    for _ in range(2):
        np.save(file, np.ones(3, dtype=[("t (µs)", "f2"), ("plant", [("x", "f4", (2,)), ("z", "c8")]), ("u", "i1")]))

# For tests/browser too: a log with notes beside it, a longer sheet of something else, and a hidden one.
book = openpyxl.Workbook()
book.active.title = "<b>Parts"
for row in [["part", "count", "price"], *([k, k % 7, 3.25] for k in range(300))]:
    book.active.append(row)
sheet, state, random = book.create_sheet("Log"), 0, np.random.default_rng(1)
sheet.append(["t", "x1", "u"])
for k, force in enumerate(random.normal(size=50).repeat(4).round(2)):
    sheet.append([k / 50, round(state + 1e-3 * random.normal(), 4), force])
    state += 0.04 * (force - state)
sheet["E2"], sheet["F2"], sheet["F3"] = "mass", 1.5, "=F2*2"
book.create_sheet("Old").sheet_state = "hidden"
book.save("rig.xlsx")
