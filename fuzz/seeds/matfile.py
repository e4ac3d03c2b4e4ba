"""Writes what SciPy cannot: MAT-files of version 7.3, and objects of classdef classes.

A str is text, a list a cell array, a dict a struct, a tuple of dicts an array of structs, and anything else
an array.
"""

import itertools
import struct
import zlib
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

SERIAL = itertools.count()


@dataclass
class Object:
    """An instance of a classdef class. `saved` is what its saveobj method returns."""

    kind: str
    properties: dict | None = None
    saved: Any = None


@dataclass
class OldObject:
    """An instance of a class from before classdef, which is a struct with a name."""

    kind: str
    fields: dict


@dataclass
class Opaque:
    kind: str
    contents: Any


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *values)


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def matrix(value: Any) -> np.ndarray:
    array = np.asarray(value)
    return array.reshape(-1, 1) if array.ndim < 2 else array


class Subsystem:
    """Collects the objects, and leaves references in their place."""

    def __init__(self) -> None:
        self.names, self.classes, self.values = [], [], []
        self.objects, self.numbers = [bytes(24)], {}
        self.lists = {"saved": [bytes(8)], "plain": [bytes(8)]}

    def name(self, text: str) -> int:
        if text and text not in self.names:
            self.names.append(text)
        return self.names.index(text) + 1 if text else 0

    def replace(self, value: Any, is_inside: bool = False) -> Any:
        if isinstance(value, Object):
            reference = np.array([0xDD000000, 2, 1, 1, self.add(value), self.classes.index(value.kind) + 1], "u4")
            return reference if is_inside else Opaque(value.kind, reference)
        if isinstance(value, dict):
            return {key: self.replace(item, is_inside) for key, item in value.items()}
        if isinstance(value, (list, tuple)):
            return type(value)(self.replace(item, is_inside) for item in value)
        return value

    def add(self, value: Object) -> int:
        if id(value) in self.numbers:
            return self.numbers[id(value)]
        number = self.numbers[id(value)] = len(self.objects)
        self.objects.append(b"")
        if value.kind not in self.classes:
            self.classes.append(value.kind)
        properties = value.properties or {"any": value.saved}
        entries = words(len(properties))
        for key, item in properties.items():
            self.values.append(self.replace(item, True))
            entries += words(self.name(key), 1, len(self.values) - 1)
        lists = self.lists["plain" if value.properties else "saved"]
        places = (0, len(lists)) if value.properties else (len(lists), 0)
        lists.append(padded(entries))
        self.objects[number] = words(self.classes.index(value.kind) + 1, 0, 0, *places, number)
        return number

    def wrapper(self) -> Opaque:
        classes = [words(*map(self.name, kind.rpartition(".")[::2]), 0, 0) for kind in self.classes]
        names = padded("".join(name + "\0" for name in self.names).encode())
        saved, plain = (b"".join(self.lists[key]) for key in ("saved", "plain"))
        dynamic = bytes(8 * len(self.objects))
        tables = [names, bytes(16) + b"".join(classes), saved, b"".join(self.objects), plain, dynamic, b"", bytes(8)]
        starts = 40 + np.cumsum([len(table) for table in tables])
        head = np.frombuffer(words(4, len(self.names), *starts) + b"".join(tables), "u1")
        each = [np.zeros((0, 0))] * (len(classes) + 1)
        return Opaque("FileWrapper__", [head, np.zeros((0, 0)), *self.values, each, np.zeros(len(each), "i4"), each])


def element(kind: int, data: bytes) -> bytes:
    return words(kind, len(data)) + padded(data)


def variable(value: Any, name: str = "") -> bytes:
    def head(kind: int, shape: tuple) -> bytes:
        return element(6, words(kind, 0)) + element(5, words(*shape)) + element(1, name.encode())

    def fields(items: tuple) -> bytes:
        names = element(5, words(32)) + element(1, b"".join(key.encode().ljust(32, b"\0") for key in items[0]))
        return names + b"".join(variable(field) for item in items for field in item.values())

    if isinstance(value, Opaque):
        names = b"".join(element(1, text.encode()) for text in (name, "MCOS", value.kind))
        body = element(6, words(17, 0)) + names + variable(value.contents)
    elif isinstance(value, OldObject):
        body = head(3, (1, 1)) + element(1, value.kind.encode()) + fields((value.fields,))
    elif isinstance(value, (dict, tuple)):
        items = value if isinstance(value, tuple) else (value,)
        body = head(2, (1, len(items))) + fields(items)
    elif isinstance(value, list):
        body = head(1, (1, len(value))) + b"".join(map(variable, value))
    elif isinstance(value, str):
        body = head(4, (1, len(value))) + element(16, value.encode())
    else:
        array = matrix(value)
        parts = [array.real, array.imag] if np.iscomplexobj(array) else [array]
        codes = {"f8": (6, 9), "b1": (9, 2), "u1": (9, 2), "i4": (12, 5), "u4": (13, 6), "u8": (15, 13)}
        kind, stored = codes[parts[0].dtype.str[1:]]
        body = head(kind | 0x800 * (len(parts) - 1), array.shape)
        body += b"".join(element(stored, part.tobytes("F")) for part in parts)
    return element(14, body)


def save_v5(path: str, variables: dict, compress: bool = False) -> None:
    def pack(data: bytes) -> bytes:
        packed = zlib.compress(data)
        return words(15, len(packed)) + packed if compress else data

    subsystem = Subsystem()
    body = b"".join(pack(variable(value, name)) for name, value in subsystem.replace(variables).items())
    head = b"Not MATLAB's opening text".ljust(116) + words(128 + len(body) if subsystem.classes else 0, 0)
    if subsystem.classes:
        inner = padded(b"\0\1IM") + variable({"MCOS": subsystem.wrapper()})
        body += pack(variable(np.frombuffer(inner, "u1")))
    with open(path, "wb") as file:
        file.write(head + b"\0\1IM" + body)


def put(group: h5py.Group, name: str, value: Any) -> h5py.HLObject:
    def references(group: h5py.Group, name: str, items: list) -> h5py.Dataset:
        store = group.file.require_group("#refs#")
        targets = [[put(store, str(next(SERIAL)), item).ref] for item in items]
        return group.create_dataset(name, data=np.array(targets, h5py.ref_dtype))

    if isinstance(value, (Opaque, OldObject)):
        is_old = isinstance(value, OldObject)
        node, kind = put(group, name, value.fields if is_old else value.contents), value.kind
        node.attrs["MATLAB_object_decode"] = np.int32(2 if is_old else 3)
    elif isinstance(value, (dict, tuple)):
        node, kind = group.create_group(name), "struct"
        keys = list(value if isinstance(value, dict) else value[0])
        order = np.empty(len(keys), h5py.vlen_dtype("S1"))
        for i, key in enumerate(keys):
            order[i] = np.frombuffer(key.encode(), "S1")
            if isinstance(value, dict):
                put(node, key, value[key])
            else:
                references(node, key, [item[key] for item in value])
        node.attrs["MATLAB_fields"] = order
    elif isinstance(value, list):
        node, kind = references(group, name, value), "cell"
    else:
        is_text = isinstance(value, str)
        array = np.frombuffer(value.encode("utf-16-le"), "u2")[None] if is_text else matrix(value)
        kinds = {"float64": "double", "complex128": "double", "float32": "single", "bool": "logical"}
        kind = "char" if is_text else kinds.get(array.dtype.name, array.dtype.name)
        stored = np.ascontiguousarray(array.T)
        if np.iscomplexobj(array):
            stored = stored.view([("real", "f8"), ("imag", "f8")])
        if array.size == 0:
            node = group.create_dataset(name, data=np.array(array.shape, "u8"))
            node.attrs["MATLAB_empty"] = np.uint8(1)
        elif kind == "double" and array.size > 3:
            # Chunks that do not divide the shape.
            chunks = tuple(min(2, side) for side in stored.shape)
            node = group.create_dataset(name, data=stored, chunks=chunks, compression=3)
        else:
            node = group.create_dataset(name, data=stored.astype("u1") if kind == "logical" else stored)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def save_v73(path: str, variables: dict, finish: Any = None) -> None:
    """`finish` may change the HDF5 file before it is closed."""
    subsystem = Subsystem()
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in subsystem.replace(variables).items():
            put(file, name, value)
        if subsystem.classes:
            put(file.create_group("#subsystem#"), "MCOS", subsystem.wrapper())
        if finish:
            finish(file)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
