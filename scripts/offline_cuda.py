"""Compiles kernels with the NVRTC of NVIDIA's wheels, which needs no GPU and no driver."""

import ctypes
import functools
import re
import sys
from pathlib import Path
from typing import NamedTuple

from gpusim.backends.cuda import NVRTC_OPTIONS
from gpusim.kernels.source import Program


class Resources(NamedTuple):
    """Of one kernel, as ptxas reports them. Sizes are in bytes."""

    registers: int
    stack: int
    spills: int
    shared: int


class Nvrtc:
    def __init__(self, library: Path) -> None:
        for builtins in library.parent.glob("libnvrtc-builtins.so.*"):
            ctypes.CDLL(str(builtins))
        self._library = ctypes.CDLL(str(library))

    @property
    def version(self) -> str:
        major, minor = ctypes.c_int(), ctypes.c_int()
        self._library.nvrtcVersion(ctypes.byref(major), ctypes.byref(minor))
        return f"{major.value}.{minor.value}"

    @property
    def architectures(self) -> list[int]:
        count = ctypes.c_int()
        self._library.nvrtcGetNumSupportedArchs(ctypes.byref(count))
        found = (ctypes.c_int * count.value)()
        self._library.nvrtcGetSupportedArchs(found)
        return list(found)

    @functools.cache  # noqa: B019 (there are two of these, for the life of the process)
    def compile(self, program: Program, architecture: int) -> dict[str, Resources]:
        """To machine code, with the back end's options and the one that CuPy adds."""
        nvrtc, handle, size = self._library, ctypes.c_void_p(), ctypes.c_size_t()
        options = [
            *NVRTC_OPTIONS,
            *program.defines,
            "-ftz=true",
            f"-arch=sm_{architecture}",
            "--ptxas-options=-v",
        ]
        nvrtc.nvrtcCreateProgram(ctypes.byref(handle), program.text.encode(), b"kernels.cu", 0, None, None)
        status = nvrtc.nvrtcCompileProgram(
            handle, len(options), (ctypes.c_char_p * len(options))(*map(str.encode, options))
        )
        nvrtc.nvrtcGetProgramLogSize(handle, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        nvrtc.nvrtcGetProgramLog(handle, buffer)
        nvrtc.nvrtcDestroyProgram(ctypes.byref(handle))
        log = buffer.value.decode()
        if status:
            raise RuntimeError(f"NVRTC refuses {program.file} for sm_{architecture}:\n{log}")
        return {part.split("'")[0]: _resources(part) for part in log.split("Compiling entry function '")[1:]}


def _resources(log: str) -> Resources:
    units = "registers", "bytes stack frame", "bytes spill stores", "bytes smem"
    return Resources(*(sum(map(int, re.findall(rf"(\d+) {unit}", log))) for unit in units))


@functools.cache
def find_nvrtc(major: int) -> Nvrtc | None:
    found = (path for folder in sys.path for path in Path(folder).glob(f"nvidia/*/lib/libnvrtc.so.{major}"))
    return next(map(Nvrtc, found), None)
