"""decoder=python: a function of (code, llr) that gives payloads, and may add whether each passed its CRC."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import Device, pieces
from gpusim.backends.protocol import Worker
from gpusim.backends.report import Outcome
from gpusim.codes.code import Code, Link, Shape
from gpusim.codes.polar.code import MAX_LENGTH
from gpusim.codes.polar.frames import Frames
from gpusim.decoders.method import Method
from gpusim.decoders.polar_method import trial_polar_code
from gpusim.decoders.scl.part import Scl
from gpusim.support.arrays import BitArray, FloatArray
from gpusim.support.functions import UserFunction, on_host


@dataclass(frozen=True)
class UserDecoder(Method):
    function: Any = None
    name = "python"
    family = "polar"
    longest = MAX_LENGTH // 16

    def __post_init__(self) -> None:
        object.__setattr__(self, "function", UserFunction.given("decoder.function", self.function))

    @property
    def described(self) -> dict[str, object]:
        return {
            "decoder": self.name,
            "check_node": "",
            "list_size": 1,
            "decoder_function": self.function.name,
        }

    def least_bytes(self, shape: Shape, lanes: int) -> int:
        return Frames.least_bytes(shape, lanes)

    def worker(self, device: Device, budget: int, link: Link, **sender: Any) -> Worker:
        return _Worker(self, Frames(device, budget, link, **sender), link.code)

    def oracle_decode(self, code: Code, llr: Any, cancel: threading.Event) -> tuple[BitArray, Outcome]:
        """A function that gives payloads alone flags no frame, so each of its errors is an undetected one."""
        function, count = self.function, len(llr)
        given = function(code, llr if function.accepts_cupy else on_host(llr))
        payload, crc_ok = (
            given[:2] if isinstance(given, tuple) and len(given) > 1 else (given, np.ones(count))
        )
        payload = function.checked(on_host(payload), (count, code.info_bits), "payloads")
        if not ((payload == 0) | (payload == 1)).all():
            odd = payload[(payload != 0) & (payload != 1)][0]
            raise function.fault(
                f"gave {'NaN' if odd != odd else odd} in a payload, which must hold only 0 and 1"
            )
        passed = function.checked(on_host(crc_ok), (count,), "CRC verdicts")
        return payload.astype(np.uint8), report.outcome_of(np.arange(count), crc_failed=passed == 0)

    def judge(self, code: Code, payload: BitArray, llr: FloatArray, cancel: threading.Event) -> Outcome:
        found, outcome = self.oracle_decode(code, llr, cancel)
        outcome["bit_errors"] = (found != payload).sum(axis=1)
        return report.notable(outcome)

    def trial_code(self, length: int, like: Shape | None) -> tuple[Code, float]:
        return trial_polar_code(length, None, like), 1.5

    @property
    def components(self) -> list[Method]:
        """The kernels that make its frames are a list decoder's too."""
        return [Scl(list_size=2)]


class _Worker:
    batch_seconds = 0.2

    def __init__(self, method: UserDecoder, frames: Frames, code: Code) -> None:
        self._method, self._frames, self._code = method, frames, code
        self.granule = frames.device.lanes

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        parts = []
        for piece in pieces(len(frames), self._frames.at_once, cancel):
            payload, llr = self._frames.draw(frames[piece])
            with self._frames.device.current():
                parts.append(self._method.judge(self._code, on_host(payload), llr, cancel))
            parts[-1]["slot"] += piece.start
        return report.joined(parts)
