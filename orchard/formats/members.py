"""Typed, checked access to the .npy and .json members of a zip. Nothing is ever unpickled."""

import io
import json
import math
import zipfile
from collections.abc import Container
from typing import Any

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.errors import InputError
from orchard.model.limits import MAX_ARCHIVE_BYTES

NPY_HEADER_READERS = {(1, 0): np.lib.format.read_array_header_1_0, (2, 0): np.lib.format.read_array_header_2_0}


class Members:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = set(archive.namelist())
        if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_ARCHIVE_BYTES >> 30} GiB")

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def json(self, name: str, default: Any = ...) -> Any:
        if name not in self and default is not ...:
            return default
        try:
            return json.loads(self._read(name))
        except (ValueError, RecursionError):
            raise InputError(f"{name} is not valid JSON") from None

    def floats(self, name: str) -> Floats:
        return self._array(name, "fiu").astype(np.float64)

    def ints(self, name: str) -> Ints:
        return self._array(name, "iu").astype(np.int64)

    def _array(self, name: str, kinds: str) -> Floats | Ints:
        data = self._read(name)
        stream = io.BytesIO(data)
        try:
            shape, fortran_order, dtype = NPY_HEADER_READERS[np.lib.format.read_magic(stream)](stream)
        except Exception:  # NumPy evaluates the header as a Python literal, which can fail in many ways.
            raise InputError(f"{name} is not a NumPy array") from None
        if dtype.hasobject:
            raise InputError(f"{name} is a pickle, which could run code and is never loaded")
        if dtype.kind not in kinds or not shape or min(shape) < 0:
            raise InputError(f"{name} is not an array of {'numbers' if 'f' in kinds else 'whole numbers'}")
        # Checked before allocating, since a damaged header can claim any size.
        if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
            raise InputError(f"{name} does not hold as many values as its header says")
        array = np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if fortran_order else "C")
        return np.ascontiguousarray(array)

    def _read(self, name: str) -> bytes:
        if name not in self:
            raise InputError(f"{name} is missing")
        with self._archive.open(name) as member:
            return member.read(self._archive.getinfo(name).file_size)


def narrowed(array: Floats | Ints) -> np.ndarray:
    """In the smallest type that holds every value exactly, so that what is read back gives the same report."""
    for kind in (np.float32,) if array.dtype.kind == "f" else (np.int8, np.int16, np.int32):
        if np.array_equal(narrow := array.astype(kind), array):
            return narrow
    return array


def pack_members(members: dict[str, Any], sparse: Container[str] = ()) -> bytes:
    """Zip arrays as NAME.npy and other values as NAME.json. The same contents always give the same bytes.

    Of the arrays of decimals, only those named in `sparse` are compressed.
    """
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, value in members.items():
            if isinstance(value, np.ndarray):
                stream = io.BytesIO()
                np.save(stream, np.ascontiguousarray(value), allow_pickle=False)
                member, data = zipfile.ZipInfo(f"{name}.npy"), stream.getvalue()
            else:
                member, data = zipfile.ZipInfo(f"{name}.json"), json.dumps(value).encode() + b"\n"
            member.external_attr = 0o644 << 16
            # Fitted frequencies barely compress, and trying takes longer than a small search.
            dense = isinstance(value, np.ndarray) and value.dtype.kind == "f" and name not in sparse
            archive.writestr(member, data, zipfile.ZIP_STORED if dense else zipfile.ZIP_DEFLATED, compresslevel=1)
    return out.getvalue()
