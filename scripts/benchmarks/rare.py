"""Times the rare-event estimator, and sets it against plain runs of the same precision."""

import time

import gpusim
from gpusim import Decoder, Design, Stop
from scripts.benchmarks.chains import Plan, Table

ERRORS_FOR_20_PERCENT = 96
"""(1.96 / 0.2)^2."""
_LIMIT_SECONDS = 600

_SC, _LIST, _ADAPTIVE = Decoder(), Decoder("scl", 8), Decoder("adaptive_scl", 8)
_HIGH_RATE = Design(2048, 1723, constructor="ega", crc="crc32"), Decoder("adaptive_scl", 32)
CASES = [
    (Design(256, 128, design_ebn0_db=4), _SC, 7.5),
    (Design(4096, 2048, design_ebn0_db=2.5), _SC, 4.5),
    (Design(16384, 5461, design_ebn0_db=1.5), _SC, 3.5),
    (Design(512, 256, channel="rayleigh", design_ebn0_db=5), _SC, 9.0),
    (Design(128, 64, crc="0xFA7", design_ebn0_db=3.5), _LIST, 8.0),
    (Design(1024, 512, crc="0xE21", design_ebn0_db=2.5), _LIST, 5.0),
    (Design(128, 64, crc="0xE21", design_ebn0_db=3.5), _ADAPTIVE, 5.5),
    (Design(1024, 512, crc="crc16", design_ebn0_db=2.5), _ADAPTIVE, 3.0),
    (*_HIGH_RATE, 4.25),
    (*_HIGH_RATE, 4.75),
    (Design(2**18, 87381), _SC, 1.3),
]


def against_plain(plan: Plan) -> Table:
    """The seconds are the whole call's: the pilot, the bounds, and compiling if the cache lacks a kernel.

    The plain time is extrapolated from the plain chain's measured rate.
    """
    for design, decoder, ebn0_db in CASES:
        plain = gpusim.simulate(
            design, ebn0_db, decoder, stop=Stop(None, None, plan.seconds), backend="native"
        )
        started = time.perf_counter()
        stop = Stop(max_seconds=_LIMIT_SECONDS)
        rare = gpusim.simulate(design, ebn0_db, decoder, estimator="rare", stop=stop, backend="native")
        seconds = time.perf_counter() - started
        plain_seconds = ERRORS_FOR_20_PERCENT / rare.bler * plain.seconds / plain.frames
        size = f" {decoder.list_size}" * (decoder.list_size > 1)
        yield {
            "case": f"{decoder.name}{size} ({design.length}, {design.info_bits}) {ebn0_db:g} dB",
            "BLER": f"{rare.bler:.2e}",
            "95% interval": f"{rare.bler_low:.2e} to {rare.bler_high:.2e}",
            "frames": f"{rare.frames:,}",
            "seconds": f"{seconds:.1f}",
            "gain over plain": f"{plain_seconds / seconds:.1e}",
        }
