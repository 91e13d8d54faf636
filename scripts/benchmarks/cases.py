"""The codes that are timed."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from gpusim import Decoder, Design, PolarCode, TurboCode

LOG_MAP = Decoder("log_map")


@dataclass(frozen=True)
class Case:
    length: int
    info_bits: int
    ebn0_db: float
    decoder: Decoder
    crc: str | None = None
    patience: int = 1
    """How many times longer than the others it must run, for its rare slow frames to average out."""
    systematic: bool = False

    @property
    def name(self) -> str:
        size = f" {self.decoder.list_size}" if self.decoder.list_size > 1 else ""
        return f"{self.decoder.name}{size} ({self.length}, {self.info_bits}) {self.ebn0_db:g} dB"

    def design(self, channel: str = "awgn") -> Design:
        return Design(self.length, self.info_bits, crc=self.crc, channel=channel, systematic=self.systematic)

    def with_decoder(self, **settings: Any) -> "Case":
        return dataclasses.replace(self, decoder=dataclasses.replace(self.decoder, **settings))

    def in_fixed_point(self) -> "Case":
        return self.with_decoder(channel_bits=8, fraction_bits=3, internal_bits=16)

    def code(self, channel: str = "awgn") -> PolarCode | TurboCode:
        return (
            TurboCode(self.info_bits) if self.decoder == LOG_MAP else self.design(channel).code(self.ebn0_db)
        )


SC = [
    Case(1024, 512, 2.5, Decoder()),
    Case(4096, 1365, 1.5, Decoder()),
    Case(16384, 5461, 1.0, Decoder()),
    Case(262144, 87381, 0.5, Decoder(), patience=2),
]
LISTS = [
    Case(1024, 512, 1.5, Decoder("scl", 8), "crc16"),
    Case(1024, 512, 1.5, Decoder("scl", 32), "crc16"),
    Case(2048, 1024, 1.7, Decoder("adaptive_scl", 32), "crc32"),
    Case(16384, 5461, 0.51, Decoder("adaptive_scl", 128), "crc16", patience=4),
]
TURBO = [Case(16332, 5440, 0.4, LOG_MAP, patience=2)]
FLIP_AND_SCAN = [
    Case(1024, 512, 2.0, Decoder("sc_flip", attempts=16, metric="magnitude"), "crc16"),
    Case(2048, 1723, 4.0, Decoder("scan", iterations=4, early_stop=False), systematic=True),
]
