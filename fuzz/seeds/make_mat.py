"""Writes the MAT-files in log/ that SciPy cannot. They seed the fuzzer, and src/logs/read/tests/mat.rs reads them.

Needs NumPy and h5py. Each holds the three samples of make.py, unless its comment says otherwise.
"""

import os
import struct

import h5py
import numpy as np
from matfile import Object, OldObject, padded, save_v5, save_v73

os.chdir(os.path.join(os.path.dirname(os.path.abspath(__file__)), "log"))
t = np.array([0, 0.25, 0.5])
x = np.array([[1.5, -2], [4, 5.5], [7, 8]])
u = np.array([3, 6, -9.5])
nothing = np.zeros((0, 0))


def both(name: str, variables: dict) -> None:
    save_v5(f"{name}_v5.mat", variables)
    save_v73(f"{name}_v73.mat", variables)


def series(data: np.ndarray, name: str = "unnamed", units: str = "seconds", **time: object) -> Object:
    info = Object("tsdata.timemetadata", {"Units": units, "Length": 3.0, **time})
    return Object("timeseries", {"Name": name, "TimeInfo": info, "Data_": data, "Time_": nothing})


def string(text: str) -> Object:
    packed = struct.pack("<5Q", 1, 2, 1, 1, len(text)) + padded(text.encode("utf-16-le"))
    return Object("string", saved=np.frombuffer(packed, "u8")[None])


def duration(seconds: object) -> Object:
    return Object("duration", {"millis": 1000.0 * seconds, "fmt": "s"})


def timetable(times: object) -> Object:
    return Object("timetable", saved={"data": [x, u], "varNames": ["x", "u"], "rowTimes": times})


def signal(name: object, values: Object) -> Object:
    return Object("Simulink.SimulationData.Signal", {"Name": name, "Values": values})


save_v73("variables_v73.mat", {"t": t, "x": x, "u": u.astype("f4"), "note": "rig", "none": nothing, "on": True})
# The samples twice.
save_v73("runs_v73.mat", {"runs": ({"t": t, "x": x, "u": u}, {"t": t, "x": x, "u": u})})
# A series of column vectors, on a uniform clock; and one that goes by its own name.
states = series(x.T.reshape(2, 1, 3), "plant", Start_=0.0, Increment_=0.25)
both("timeseries", {"x": states, "simout": series(u, "u", Time_=t)})
columns = {"data": [1000 * t, x, u], "varnames": ["t", "x", "u"], "props": {"VariableUnits": ["ms", "m", "V"]}}
both("table", {"log": Object("table", columns)})
# The samples twice.
experiments = {
    "Domain": "Time",
    "OutputData": [x, x],
    "OutputName": ["angle", "rate"],
    "InputData": [u, u],
    "InputName": ["volts"],
    "Ts": [250.0, nothing],
    "SamplingInstants": [nothing, 1000 * t],
    "TimeUnit": "milliseconds",
}
both("iddata", {"data": OldObject("iddata", experiments)})
save_v5("iddata_classdef.mat", {"data": Object("iddata", {"OutputData_": [x], "InputData_": [u], "Ts_": [0.25]})})

save_v5("durations.mat", {"log": timetable(duration(t))}, compress=True)
save_v5("datetimes.mat", {"log": timetable(Object("datetime", {"data": 1.7e12 + 1000 * t + 0j}))})
save_v5("rate.mat", {"log": timetable({"origin": duration(2), "specifiedAsRate": True, "sampleRate": 4.0})})
save_v5("step.mat", {"log": timetable({"origin": duration(0), "specifiedAsRate": False, "stepSize": duration(0.25)})})
elements = [signal("x", series(x, Time_=t)), signal(string("u"), series(u, Time_=t))]
storage = Object("Simulink.SimulationData.Storage.RamDatasetStorage", {"Elements": elements})
dataset = Object("Simulink.SimulationData.Dataset", saved={"Name": "logsout", "Storage": storage})
save_v5("dataset.mat", {"out": Object("Simulink.SimulationOutput", {"Data": {"logsout": dataset}})})


def add_sparse(file: h5py.File) -> None:
    sparse = file.create_group("x4")
    sparse.attrs["MATLAB_sparse"], sparse["jc"] = np.uint64(3), np.zeros(2, "u8")


# Numbers that cannot be handed over.
unread = {"t": t, "x": x, "u": u, "x3": u * 1j, "x5": Object("control.ss", {"A": x})}
save_v5("unread_v5.mat", unread)
save_v73("unread_v73.mat", unread, add_sparse)

# The rest hold no samples, and would take all time or memory if they were believed.
endless = Object("Simulink.SimulationData.Signal", {"Name": "x"})
endless.properties["Values"] = endless
save_v5("cycle_v5.mat", {"x": endless})
for _ in range(15):
    endless = signal("x", [endless if _ else 1.0] * 4)
save_v5("shared_objects.mat", {"x": endless}, compress=True)


def add_cycle(file: h5py.File) -> None:
    cell = file.create_dataset("x", (1, 1), h5py.ref_dtype)
    cell[0, 0] = cell.ref


save_v73("cycle_v73.mat", {}, add_cycle)
save_v73("vast_v73.mat", {}, lambda file: file.create_dataset("x", (2, 10**7), "f8", chunks=(1, 8)))

# A tree of chunks that is 50 deep, and whose two branches are the same one at each depth.
save_v73("shared_branches.mat", {"x": x})
with open("shared_branches.mat", "r+b") as file:
    whole = file.read()
    leaf = top = whole.index(b"TREE\1\0") - 512
    for level in range(1, 51):
        node = b"TREE\1" + struct.pack("<BHqq", level, 2, -1, -1) + (bytes(32) + struct.pack("<Q", top)) * 2
        top = file.tell() - 512
        file.write(node + bytes(32))
    file.seek(whole.index(b"\3\2\3" + struct.pack("<Q", leaf)) + 3)
    file.write(struct.pack("<Q", top))
