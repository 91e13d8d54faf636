"""How many codewords have each light weight."""

import collections
from collections.abc import Iterator
from dataclasses import dataclass

from gpusim.analysis.spectra.constraints import bytes_needed
from gpusim.analysis.spectra.search import MAX_WEIGHT, MEMORY_LIMIT, Search
from gpusim.codes.polar.family import PolarFamily
from gpusim.support import checks, machine
from gpusim.support.checks import InputError

WORK_WITHOUT_A_WEIGHT, WORK_WITH_A_WEIGHT = 2 * 10**9, 10**11


@dataclass(frozen=True)
class Spectrum:
    counts: dict[int, int]
    """Of the other codewords at each distance from any one, in bits sent. A weight with none is left out."""
    complete_to: int
    """The counts are exact up to this weight. Beyond it they are lower bounds."""
    max_weight: int

    @property
    def rows(self) -> list[dict[str, object]]:
        """For each weight that has words or is incomplete, and for `max_weight`."""
        weights = {*self.counts, *range(self.complete_to + 1, self.max_weight), self.max_weight}
        return [
            {"weight": weight, "count": self.counts.get(weight, 0), "complete": weight <= self.complete_to}
            for weight in sorted(weights)
        ]


def checked_polar(code: object) -> PolarFamily:
    if not isinstance(code, PolarFamily):
        raise InputError(f"code must be a polar, PAC or 5G code, not a {type(code).__name__}.")
    return code


def checked_limits(max_weight: object, work_limit: object, prefix: str = "") -> tuple[int | None, int]:
    most = (
        None if max_weight is None else checks.whole_number(f"{prefix}max_weight", max_weight, 1, MAX_WEIGHT)
    )
    if work_limit is None:
        return most, WORK_WITH_A_WEIGHT if most else WORK_WITHOUT_A_WEIGHT
    return most, checks.whole_number(f"{prefix}work_limit", work_limit, 1, 10**18)


def check_memory(needed: int) -> None:
    if needed > MEMORY_LIMIT:
        raise InputError(
            f"The spectrum of this code needs {machine.format_bytes(needed)} of tables, and the limit is "
            f"{machine.format_bytes(MEMORY_LIMIT)}; lower code.length."
        )


def _of_frame(blocks: list[dict[int, int]], max_weight: int) -> dict[int, int]:
    """Blocks carry independent payloads on bits of their own, so their weight enumerators multiply."""
    product = collections.Counter({0: 1})
    for block in blocks:
        for weight, count in list(product.items()):
            product.update({weight + own: count * more for own, more in block.items()})
    product[0] -= 1
    return {weight: count for weight, count in sorted(product.items()) if count and weight <= max_weight}


def growing_spectrum(code: PolarFamily, max_weight: int | None, work: int) -> Iterator[Spectrum]:
    """What is known after each step of the search."""
    check_memory(bytes_needed(code.blocks[0]))
    most, numbers = min(max_weight or MAX_WEIGHT, code.length), range(len(code.blocks))
    searches = [Search(code, n, work // len(numbers)).shells(most, None) for n in numbers]
    counts: list[dict[int, int]] = [{} for _ in numbers]
    complete_to, reached = [-1 for _ in numbers], 0
    while min(complete_to) < most:
        behind = complete_to.index(min(complete_to))
        if not (shell := next(searches[behind], None)):
            return
        counts[behind][shell.weight], complete_to[behind] = shell.count, shell.complete_to
        reached = max_weight or min(max(reached, shell.weight, *complete_to), most)
        yield Spectrum(_of_frame(counts, reached), min(*complete_to, reached), reached)


def spectrum(code: PolarFamily, max_weight: int | None = None, *, work_limit: int | None = None) -> Spectrum:
    """Counts the light codewords, with the CRC and rate matching. It stores none.

    Args:
        max_weight: by default, as far as the work limit reaches.
        work_limit: steps, of which a CPU does some 1e9 in a second. By default 1e11, or 2e9 with no `max_weight`.
    """
    *_, last = growing_spectrum(checked_polar(code), *checked_limits(max_weight, work_limit))
    return last
