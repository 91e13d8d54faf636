"""Frames from the compiled chain as plain arrays, for a decoder or a channel that is no kernel."""

from collections.abc import Callable

import numpy as np

from gpusim.backends.device import Buffer, Device, Workspace
from gpusim.codes.code import Link, Shape
from gpusim.codes.mapping import triangular_interleaver
from gpusim.codes.polar.family import PolarFamily
from gpusim.codes.polar.launches import Ends, Sender, staged_elements
from gpusim.codes.polar.tables import code_tables

_LLRS_AT_ONCE = {"cpu": 2**19, "gpu": 2**25}


class Frames:
    def __init__(
        self, device: Device, budget: int, link: Link, sender: Callable[[Ends, Link], Sender] = Sender
    ) -> None:
        code = link.code
        assert isinstance(code, PolarFamily)
        self.device, self._code = device, code
        interleaved, space = code.interleaved_for(link.stage), Workspace(device, budget)
        wanted = _LLRS_AT_ONCE["cpu"] // code.length
        if device.resident_warps > 1:
            wanted = min(_LLRS_AT_ONCE["gpu"] // code.length, budget // self.least_bytes(code.shape, 1))
        self.at_once = max(1, wanted // device.lanes) * device.lanes
        with device.current():
            self._senders = [sender(Ends(space, tables), link) for tables in code_tables(code, interleaved)]
            device.load([self._senders[0].program, self._senders[0].ends.program])
            columns = triangular_interleaver(code.length) if interleaved else np.arange(code.length)
            self._columns = device.upload(columns.astype(np.uint32))

    @staticmethod
    def least_bytes(shape: Shape, lanes: int) -> int:
        return lanes * (4 * staged_elements(shape._replace(mapped=True)) + 5 * shape.length)

    def draw(self, frames: range) -> tuple[Buffer, Buffer]:
        """New arrays on the device: payloads (frames, K), and LLRs (frames, length) in the code's order."""
        code, slots = self._code, np.arange(len(frames))
        with self.device.current():
            payload = self.device.empty(slots.size * code.info_bits, np.uint8).reshape(slots.size, -1)
            llr = self.device.empty(slots.size * code.length, np.float32).reshape(slots.size, -1)
            for sender in self._senders:
                sender.send(frames, slots)
                if sender is self._senders[0]:  # each block's kernel receives the whole frame
                    sender.ends.store_llrs(slots, *sender.received(slots.size), self._columns, llr)
                sender.ends.store(slots, sender.ends.codewords("sent", slots.size), payload)
        return payload, llr
