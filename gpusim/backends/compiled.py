"""Workers and decoding on any device that runs the kernels."""

import threading
from collections.abc import Sequence

import numpy as np

from gpusim.backends.device import Buffer, Device
from gpusim.backends.polar_chain import PolarChain, Tables, polar_team_bytes
from gpusim.backends.protocol import Decoded, Link, Outcome, Worker
from gpusim.backends.turbo_chain import TurboChain, turbo_team_bytes
from gpusim.codes.decoder import Decoder
from gpusim.codes.turbo import TurboCode


class KernelWorker:
    def __init__(self, chain: PolarChain | TurboChain, link: Link, batch_seconds: float) -> None:
        self._chain, self._link = chain, link
        self.granule, self.batch_seconds = chain.granule, batch_seconds

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        return self._chain.simulate(self._link, frames, cancel)


def least_bytes(length: int, decoder: Decoder, lanes: int) -> int:
    """The memory of one team."""
    return (
        turbo_team_bytes(length, lanes)
        if decoder.name == "log_map"
        else polar_team_bytes(length, decoder, lanes)
    )


def kernel_workers(link: Link, budgets: Sequence[tuple[Device, int]]) -> list[Worker]:
    """A worker on each device, within its bytes."""
    if isinstance(link.code, TurboCode):
        return [KernelWorker(TurboChain(device, budget, link.code), link, 0.1) for device, budget in budgets]
    tables = Tables(link.code, link.decoder)
    # An adaptive batch is many short launches, and must be long for its rare large lists to fill a GPU.
    on_gpu = budgets[0][0].resident_warps > 1
    seconds = 4.0 if on_gpu and len(tables.sizes) > 1 else 0.1
    return [KernelWorker(PolarChain(device, budget, tables), link, seconds) for device, budget in budgets]


def decode_on(device: Device, budget: int, tables: Tables, llr: Buffer) -> Decoded:
    """Payloads on the device; CRC status and list sizes on the host."""
    count, info_bits = len(llr), tables.code.info_bits
    with device.current():
        payloads = device.empty(count * info_bits, np.uint8).reshape(count, info_bits)
    decoded = Decoded(payloads, np.ones(count, bool), np.full(count, tables.sizes[0], np.int32))
    if count:
        outcome = PolarChain(device, budget, tables).decode(llr, payloads)
        decoded.crc_ok[outcome.slots] = ~outcome.crc_failed
        decoded.list_size[outcome.slots] = np.take(tables.sizes, outcome.stage)
    return decoded
