"""How many workers fit in memory."""

import logging

from gpusim.codes.decoder import Decoder
from gpusim.support.checks import InputError
from gpusim.support.machine import format_bytes

log = logging.getLogger(__name__)


def require(needed: int, budget: int, length: int, decoder: Decoder) -> None:
    if needed <= budget:
        return
    lists = decoder.list_size > 1
    raise InputError(
        f"code.length={length}{f' with decoder.list_size={decoder.list_size}' if lists else ''} needs "
        f"{format_bytes(needed)} of memory and {format_bytes(budget)} is free to use; lower "
        f"{'decoder.list_size or ' if lists else ''}code.length, or use a machine with more."
    )


def threads_that_fit(threads: int, needed: int, budget: int) -> int:
    fitting = max(1, min(threads, budget // needed))
    if fitting < threads:
        log.warning(
            "Using %d of %d threads: each needs %s of memory.", fitting, threads, format_bytes(needed)
        )
    return fitting
