"""The cupy back end: the kernels on CUDA warps, through cupy.RawModule."""

import contextlib
import importlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gpusim.backends import memory
from gpusim.backends.compiled import decode_on, kernel_workers, least_bytes
from gpusim.backends.device import Buffer, Grid
from gpusim.backends.polar_chain import Tables
from gpusim.backends.protocol import Decoded, Link, UnavailableError, Worker
from gpusim.backends.verification import brief_check
from gpusim.codes.decoder import Decoder
from gpusim.codes.polar import PolarCode
from gpusim.kernels.source import Program, program
from gpusim.support.checks import InputError

WARP = 32
WARPS_PER_MULTIPROCESSOR = 16  # what __launch_bounds__ in lanes/cuda.hpp leaves registers for
STREAMS = 2  # one runs while the host reads the other's report and queues its next batch
MEMORY_SHARE = 0.8
NVRTC_OPTIONS = ("--std=c++17", "--fmad=false")

_UPLOADED_LLRS = 2**27
_checked: set[tuple[int, Decoder, str]] = set()


def teams_per_multiprocessor(has_bytes: int, needs_bytes: int) -> int:
    return min(WARPS_PER_MULTIPROCESSOR, has_bytes // (needs_bytes + 1024))  # the driver keeps 1 KiB a block


def import_cupy() -> Any:
    try:
        return importlib.import_module("cupy")
    except ImportError as error:
        if error.name == "cupy":
            raise UnavailableError("CuPy is not installed: install gpusim's extra cuda12 or cuda13") from None
        raise UnavailableError(f"CuPy does not load: {' '.join(str(error).split())[:300]}") from None


def visible_gpus(listed: Sequence[int] | None) -> list[int]:
    cupy = import_cupy()
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        raise UnavailableError(f"CUDA finds no device ({error})") from None
    if not count:
        raise UnavailableError("CUDA finds no device")
    for index in listed or ():
        if index >= count:
            raise InputError(f"gpus names GPU {index}, and those visible are 0 to {count - 1}.")
    return list(listed or range(count))


class Gpu:
    """One stream of one GPU."""

    lanes = WARP

    def __init__(self, index: int, stream: Any = None) -> None:
        self._cupy = cupy = import_cupy()
        self._device = cupy.cuda.Device(index)
        self._modules: dict[Program, Any] = {}
        with self._device:
            self._stream = stream or cupy.cuda.Stream(non_blocking=True)
        attributes = self._device.attributes
        self._multiprocessors: int = attributes["MultiProcessorCount"]
        self._shared_bytes: int = attributes["MaxSharedMemoryPerMultiprocessor"]
        self.resident_warps = self._multiprocessors * WARPS_PER_MULTIPROCESSOR

    def resident_teams(self, shared_bytes: int) -> int:
        return self._multiprocessors * teams_per_multiprocessor(self._shared_bytes, shared_bytes)

    @contextlib.contextmanager
    def current(self) -> Iterator[None]:
        with self._cupy.cuda.Device(self._device.id), self._stream:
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
        return self._cupy.asarray(array)

    def download(self, buffer: Buffer) -> np.ndarray:
        return self._cupy.asnumpy(buffer)

    def release(self) -> None:
        self._stream.synchronize()
        self._cupy.get_default_memory_pool().free_all_blocks()

    def launch(self, program: Program, kernel: str, grid: Grid, *arguments: Buffer | np.generic) -> None:
        self._modules[program].get_function(kernel)((grid.teams,), (WARP * grid.warps,), arguments)


class CupyBackend:
    name = "cupy"

    def __init__(self, gpus: Sequence[int] | None = None, *, trusted: bool = False) -> None:
        """Unless `trusted`, kernels must agree with the oracle on these GPUs before they give any result."""
        self._trusted = trusted
        self._cupy = import_cupy()
        self._streams: dict[int, list[Gpu]] = {}
        names, faults = [], []
        for index in visible_gpus(gpus):
            try:
                streams = [Gpu(index) for _ in range(STREAMS)]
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

    def check_fits(self, length: int, decoder: Decoder) -> None:
        budget = min(streams[0].budget() for streams in self._streams.values())
        memory.require(least_bytes(length, decoder, WARP), budget, length, decoder)

    def _earn_trust(self, index: int, decoder: Decoder, channel: str) -> None:
        if self._trusted or (index, decoder, channel) in _checked:
            return
        verdict = brief_check(CupyBackend([index], trusted=True), decoder, channel)
        if not verdict.passed:
            raise RuntimeError(
                f"GPU {index} disagrees with the NumPy oracle on {verdict.differing} of {verdict.frames} test frames, "
                "so its results are not used. Please report the output of task=selftest; backend=native still works."
            )
        _checked.add((index, decoder, channel))

    def workers(self, link: Link) -> Sequence[Worker]:
        self.check_fits(link.code.length, link.decoder)
        for index in self.gpus:
            self._earn_trust(index, link.decoder, link.channel.name)
        needed = least_bytes(link.code.length, link.decoder, WARP)
        shares = []
        for streams in self._streams.values():
            budget = streams[0].budget()
            fitting = streams[: max(1, budget // needed)]
            shares += [(stream, budget // len(fitting)) for stream in fitting]
        return kernel_workers(link, shares)

    def decode(self, code: PolarCode, decoder: Decoder, llr: Any) -> Decoded:
        cupy, on_host = self._cupy, isinstance(llr, np.ndarray)
        if on_host and len(llr) > (at_once := max(1, _UPLOADED_LLRS // code.length)):
            parts = [
                self.decode(code, decoder, llr[start : start + at_once])
                for start in range(0, len(llr), at_once)
            ]
            return Decoded._make(map(np.concatenate, zip(*parts, strict=True)))
        index = self.gpus[0] if on_host else llr.device.id
        self._earn_trust(index, decoder, "awgn")
        with cupy.cuda.Device(index):
            gpu = Gpu(index, cupy.cuda.get_current_stream())  # the stream that made the LLRs
            llr = gpu.upload(llr)
            budget = gpu.budget()
            memory.require(least_bytes(code.length, decoder, WARP), budget, code.length, decoder)
            payload, *status = decode_on(gpu, budget // 2, Tables(code, decoder), llr)
            if on_host:
                return Decoded(gpu.download(payload), *status)
            return Decoded(payload, *map(gpu.upload, status))
