"""The native back end: the kernels on SIMD lanes, a worker to a thread."""

import contextlib
import ctypes
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gpusim.backends import memory
from gpusim.backends.compiled import decode_on, kernel_workers, least_bytes
from gpusim.backends.device import Grid
from gpusim.backends.polar_chain import Tables
from gpusim.backends.protocol import Decoded, Link, UnavailableError, Worker
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode
from gpusim.kernels.compiler import Compiler, CompilerError, system_compiler
from gpusim.kernels.source import Program, program
from gpusim.support import machine
from gpusim.support.arrays import FloatArray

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

    def load(self, programs: Sequence[Program]) -> None:
        with ThreadPoolExecutor(machine.usable_cores()) as pool:
            self._libraries.update(zip(programs, pool.map(self._compiler.load, programs), strict=True))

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
            self._compiler = compiler or system_compiler()
            self._lanes = Cpu(self._compiler).lanes
        except CompilerError as error:
            raise UnavailableError(str(error)) from None
        self._threads = threads
        lanes = f"{self._lanes} {_INSTRUCTION_SETS[self._lanes]} lanes"
        self.description = f"{lanes} on {threads} thread{'s' * (threads > 1)}"

    def check_fits(self, length: int, decoder: Decoder) -> None:
        memory.require(least_bytes(length, decoder, self._lanes), machine.memory_budget(), length, decoder)

    def _shares(self, length: int, decoder: Decoder) -> list[tuple[Cpu, int]]:
        self.check_fits(length, decoder)
        needed = least_bytes(length, decoder, self._lanes)
        threads = memory.threads_that_fit(self._threads, needed, machine.memory_budget())
        return [(Cpu(self._compiler), needed) for _ in range(threads)]

    def workers(self, link: Link) -> Sequence[Worker]:
        return kernel_workers(link, self._shares(link.code.length, link.decoder))

    def decode(self, code: PolarCode, decoder: Decoder, llr: FloatArray) -> Decoded:
        tables = Tables(code, decoder)
        shares = self._shares(code.length, decoder)[: max(1, len(llr) * decoder.list_size // self._lanes)]
        with ThreadPoolExecutor(len(shares)) as pool:
            pieces = np.array_split(llr, len(shares))
            jobs = [
                pool.submit(decode_on, *share, tables, piece)
                for share, piece in zip(shares, pieces, strict=True)
            ]
        parts = [job.result() for job in jobs]
        return Decoded(*(np.concatenate(column) for column in zip(*parts, strict=True)))
