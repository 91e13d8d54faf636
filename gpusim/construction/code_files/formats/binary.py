"""NumPy's .npy and .npz, and MAT-files. Nothing is unpickled."""

import io
import math
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import scipy

from gpusim.construction.code_files.formats.nests import arrays_in
from gpusim.construction.code_files.numbers import MAX_BYTES, MAX_NUMBERS, Numbers
from gpusim.support.checks import InputError
from gpusim.support.machine import format_bytes


def _npy(content: bytes) -> npt.NDArray[Any]:
    stream = io.BytesIO(content)
    major, _ = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise TypeError("it holds Python objects, not numbers")
    return np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape, order="F" if fortran else "C")


def _npz(content: bytes) -> dict[str, Any] | None:
    """None for any other zip file."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile:
        if b".npy" in content[:512]:
            raise
        return None
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise ValueError(f"it unpacks to more than {format_bytes(MAX_BYTES)}")
    arrays: dict[str, Any] = {}
    for member in members:
        try:
            arrays[member.filename.removesuffix(".npy")] = _npy(archive.read(member))
        except TypeError:  # pickled settings beside the code
            continue
    return arrays if members else None


def _mat(content: bytes) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):
            if sum(math.prod(shape) for _, shape, _ in scipy.io.whosmat(io.BytesIO(content))) > MAX_NUMBERS:
                raise ValueError(f"it holds more than {MAX_NUMBERS} numbers; save the code's variable alone")
            variables = scipy.io.loadmat(io.BytesIO(content), simplify_cells=True)
    except Exception as error:  # SciPy has no one class for a damaged file
        raise ValueError(error) from None
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def read(content: bytes, path: Path) -> list[Numbers] | None:
    """None if the content is of no such format."""
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")) and 0 in content[:512]:
        raise InputError(
            f"{path} is an HDF5 file or a version 7.3 MAT-file, which is not read; "
            "save it again with save(name, '-v7'), or as text."
        )
    has_mat_header = content[124:128] in (b"\0\1IM", b"\1\0MI")
    is_version_4 = path.suffix.lower() == ".mat" and content[12:16] == bytes(4)  # it has no signature
    nest: object = None
    try:
        if content.startswith(b"\x93NUMPY"):
            kind = ".npy file"
            nest = _npy(content)
        elif content.startswith(b"PK\x03\x04"):
            kind = ".npz file"
            nest = _npz(content)
        elif has_mat_header or is_version_4:
            kind = "MAT-file"
            nest = _mat(content)
    except (
        ValueError,
        TypeError,
        EOFError,
        SyntaxError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path} is not a usable {kind}: {str(error).rstrip('.')}.") from None
    return None if nest is None else list(arrays_in(nest, "", path))
