"""The cupy back end: the kernels on CUDA warps, through cupy.RawModule."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gpusim.backends.device import Buffer, Device, Grid
from gpusim.backends.gpus import check_architecture, import_cupy, using_gpu, visible_gpus
from gpusim.backends.protocol import Backend, UnavailableError
from gpusim.kernels.source import Program, program

WARP = 32
WARPS_PER_MULTIPROCESSOR = 16  # what __launch_bounds__ in lanes/cuda.hpp leaves registers for
STREAMS = 2  # one runs while the host reads the other's report and queues its next batch
MEMORY_SHARE = 0.8
NVRTC_OPTIONS = ("--std=c++17", "--fmad=false")
_KEPT_STREAMS = 16


def teams_per_multiprocessor(has_bytes: int, needs_bytes: int) -> int:
    return min(WARPS_PER_MULTIPROCESSOR, has_bytes // (needs_bytes + 1024))  # the driver keeps 1 KiB a block


class Gpu:
    """One stream of one GPU."""

    lanes = WARP

    def __init__(self, index: int, pool: Any, stream: Any = None) -> None:
        """`pool` is a memory pool of our own, so that emptying it costs the caller nothing."""
        self._cupy = cupy = import_cupy()
        self._pool = pool
        self._device = cupy.cuda.Device(index)
        self._modules: dict[Program, Any] = {}
        with using_gpu(index):
            self._stream = stream or cupy.cuda.Stream(non_blocking=True)
        attributes = self._device.attributes
        self._multiprocessors: int = attributes["MultiProcessorCount"]
        self._shared_bytes: int = attributes["MaxSharedMemoryPerMultiprocessor"]
        self.resident_warps = self._multiprocessors * WARPS_PER_MULTIPROCESSOR

    def resident_teams(self, shared_bytes: int) -> int:
        return self._multiprocessors * teams_per_multiprocessor(self._shared_bytes, shared_bytes)

    @contextlib.contextmanager
    def current(self) -> Iterator[None]:
        cuda = self._cupy.cuda
        with using_gpu(self._device.id), self._stream, cuda.using_allocator(self._pool.malloc):
            yield

    def budget(self) -> int:
        with self.current():
            self.release()
            return int(MEMORY_SHARE * self._cupy.cuda.runtime.memGetInfo()[0])

    def load(self, programs: Sequence[Program]) -> None:
        for kernels in set(programs) - set(self._modules):
            module = self._cupy.RawModule(code=kernels.text, options=(*NVRTC_OPTIONS, *kernels.defines))
            try:
                module.compile()
            except Exception as error:  # CuPy's compile errors share no narrower class
                raise UnavailableError(
                    f"CuPy cannot compile {kernels.file}: {str(error).strip()[:2000]}"
                ) from error
            self._modules[kernels] = module

    def probe(self) -> None:
        """Fails if NVRTC is missing or does not know this GPU."""
        with self.current():
            self.load([program("probe.cpp")])

    def empty(self, count: int, dtype: type) -> Buffer:
        return self._cupy.empty(count, dtype)

    def upload(self, array: Any) -> Buffer:
        return self._cupy.asarray(array, order="C")  # else CuPy keeps a transposed layout

    def download(self, buffer: Buffer) -> np.ndarray:
        return self._cupy.asnumpy(buffer)

    def release(self) -> None:
        self._stream.synchronize()
        self._pool.free_all_blocks()

    def launch(self, program: Program, kernel: str, grid: Grid, *arguments: Buffer | np.generic) -> None:
        self._modules[program].get_function(kernel)((grid.teams,), (WARP * grid.warps,), arguments)


class CupyBackend:
    name = "cupy"
    lanes = WARP

    def __init__(self, gpus: Sequence[int] | None = None, *, trusted: bool = False) -> None:
        """Unless `trusted`, kernels must agree with the oracle on these GPUs before they give any result."""
        self._trusted = trusted
        self._cupy = import_cupy()
        self._pool = self._cupy.cuda.MemoryPool()
        self._on_callers_streams: dict[tuple[int, int], Gpu] = {}
        self._streams: dict[int, list[Gpu]] = {}
        names, faults = [], []
        for index in visible_gpus(gpus):
            try:
                check_architecture(index)
                streams = [Gpu(index, self._pool) for _ in range(STREAMS)]
                streams[0].probe()
                names.append(
                    f"{self._cupy.cuda.runtime.getDeviceProperties(index)['name'].decode()} (GPU {index})"
                )
                self._streams[index] = streams
            except RuntimeError as error:
                faults.append(f"CUDA cannot use GPU {index} ({error})")
        if faults and (gpus or not names):
            raise UnavailableError(faults[0])
        self.gpus, self.description = list(self._streams), "; ".join([", ".join(names), *faults])

    def budget(self) -> int:
        return min(streams[0].budget() for streams in self._streams.values())

    def shares(self, needed: int) -> Sequence[tuple[Device, int]]:
        shares = []
        for streams in self._streams.values():
            budget = streams[0].budget()
            fitting = streams[: max(1, budget // needed)]
            shares += [(stream, budget // len(fitting)) for stream in fitting]
        return shares

    def devices_for(self, array: Any) -> Sequence[Device]:
        """The caller's current stream, which made the array."""
        index = self.gpus[0] if isinstance(array, np.ndarray) else array.device.id
        with using_gpu(index):
            stream = self._cupy.cuda.get_current_stream()
        if (index, stream.ptr) not in self._on_callers_streams:
            if len(self._on_callers_streams) >= _KEPT_STREAMS:
                self._on_callers_streams.clear()
            self._on_callers_streams[index, stream.ptr] = Gpu(index, self._pool, stream)
        return [self._on_callers_streams[index, stream.ptr]]

    @functools.cached_property
    def _each_gpu(self) -> Sequence[Backend]:
        return [CupyBackend([index], trusted=True) for index in self.gpus]

    def unproven(self) -> Sequence[Backend]:
        return [] if self._trusted else self._each_gpu
