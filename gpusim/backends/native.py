"""The native back end: the kernels on SIMD lanes, a worker to a thread."""

import contextlib
import ctypes
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from gpusim.backends.device import Device, Grid
from gpusim.backends.protocol import Backend, UnavailableError
from gpusim.kernels.compiler import Compiler, CompilerError, system_compiler
from gpusim.kernels.source import Program, program
from gpusim.support import machine

log = logging.getLogger(__name__)

_INSTRUCTION_SETS = {16: "AVX-512", 8: "AVX2", 4: "portable"}
_PAGE, _HUGE_PAGE = 2**12, 2**21
_SCALARS = {
    np.uint32: ctypes.c_uint32,
    np.int32: ctypes.c_int32,
    np.uint64: ctypes.c_uint64,
    np.float32: ctypes.c_float,
}


class Cpu:
    resident_warps = 1

    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        self._libraries: dict[Program, ctypes.CDLL] = {}
        self.lanes: int = compiler.load(program("probe.cpp")).lane_count()

    def resident_teams(self, shared_bytes: int) -> int:
        return 1

    def current(self) -> contextlib.AbstractContextManager[object]:
        return contextlib.nullcontext()

    def budget(self) -> int:
        return machine.memory_budget()

    def load(self, programs: Sequence[Program]) -> None:
        if missing := [each for each in dict.fromkeys(programs) if each not in self._libraries]:
            with ThreadPoolExecutor(machine.usable_cores()) as pool:
                self._libraries.update(zip(missing, pool.map(self._compiler.load, missing), strict=True))

    def empty(self, count: int, dtype: type) -> np.ndarray:
        size = count * np.dtype(dtype).itemsize
        # NumPy asks for huge pages from 4 MiB up. They keep a buffer of L2's size from evicting itself.
        alignment, slack = (_HUGE_PAGE, 2 * _HUGE_PAGE) if size >= 2**18 else (_PAGE, _PAGE)
        block = np.empty(size + slack, np.uint8)
        start = -block.ctypes.data % alignment
        return block[start : start + size].view(dtype)

    def upload(self, array: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(array)

    def download(self, buffer: np.ndarray) -> np.ndarray:
        return buffer

    def release(self) -> None:
        """NumPy keeps no pool."""

    def launch(self, program: Program, kernel: str, grid: Grid, *arguments: np.ndarray | np.generic) -> None:
        function = getattr(self._libraries[program], kernel)
        function(
            *(
                ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else _SCALARS[type(a)](a.item())
                for a in arguments
            )
        )


class NativeBackend:
    name = "native"

    def __init__(self, threads: int, compiler: Compiler | None = None) -> None:
        try:
            self._cpu = Cpu(compiler or system_compiler())
        except CompilerError as error:
            raise UnavailableError(str(error)) from None
        self._threads, self.lanes = threads, self._cpu.lanes
        lanes = f"{self.lanes} {_INSTRUCTION_SETS[self.lanes]} lanes"
        self.description = f"{lanes} on {threads} thread{'s' * (threads > 1)}"

    def budget(self) -> int:
        return machine.memory_budget()

    def shares(self, needed: int) -> Sequence[tuple[Device, int]]:
        fitting = max(1, min(self._threads, self.budget() // needed))
        if fitting < self._threads:
            size = machine.format_bytes(needed)
            log.warning("Using %d of %d threads: each needs %s of memory.", fitting, self._threads, size)
        return [(self._cpu, needed)] * fitting

    def devices_for(self, array: Any) -> Sequence[Device]:
        return [self._cpu] * self._threads

    def unproven(self) -> Sequence[Backend]:
        return []
