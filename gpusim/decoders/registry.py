"""The decoders that gpusim knows, a line for each."""

import pkgutil

from gpusim.decoders.method import Method
from gpusim.support import checks

DECODERS = {
    "sc": "sc.part:Sc",
    "scl": "scl.part:Scl",
    "adaptive_scl": "adaptive_scl.part:AdaptiveScl",
    "sc_flip": "sc_flip.part:ScFlip",
    "scan": "scan.part:Scan",
    "bp": "bp.part:Bp",
    "log_map": "turbo.part:LogMap",
    "python": "python.part:UserDecoder",
}


def method_named(name: object) -> type[Method]:
    return pkgutil.resolve_name(f"gpusim.decoders.{DECODERS[checks.one_of('decoder', name, DECODERS)]}")


def serving(family: str) -> list[str]:
    """The first is that family's default."""
    return [name for name in DECODERS if method_named(name).family == family]
