"""Named numeric arrays as bytes, without pickle and the same for the same content."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_UNPACKED_BYTES = 1 << 30


def pack_arrays(arrays: Mapping[str, Array], *, compress: bool = True) -> bytes:
    """NumPy's `.npz` format, with fixed time stamps."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            entry = io.BytesIO()
            np.save(entry, np.asarray(array), allow_pickle=False)
            # A great many decimals are slow to deflate, and hardly shrink.
            futile = np.asarray(array).dtype.kind == "f" and entry.tell() > 2 << 20
            method = zipfile.ZIP_DEFLATED if compress and not futile else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), entry.getvalue(), method, 1)
    return buffer.getvalue()


def unpack_arrays(content: bytes) -> dict[str, Array]:
    """Read-only arrays. Raises `ValueError` if `content` is damaged or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError("its arrays unpack to more than 1 GB")
            return {
                name.removesuffix(".npy"): _read_array(archive.read(name))
                for name in archive.namelist()
            }
    except Exception as error:  # zipfile, zlib and NumPy's header parser each have their own
        raise ValueError(str(error)) from error


def _read_array(content: bytes) -> Array:
    # np.load would allocate whatever the header claims before it sees how much data there is.
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(stream)
    flat = np.frombuffer(content, dtype, offset=stream.tell())
    return flat.reshape(shape, order="F" if fortran_order else "C")
