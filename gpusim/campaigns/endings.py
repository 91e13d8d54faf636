"""A run that ends early hands over what it has counted."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from gpusim.simulation.counts import Counts
from gpusim.support.functions import FunctionError


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation.

    Args:
        counts: of the frames that the point had finished.
        results: what the interrupted function would have returned, so far; None for `simulate`.
    """

    def __init__(self, counts: Counts, results: Any = None) -> None:
        super().__init__(counts)
        self.counts, self.results = counts, results


@contextlib.contextmanager
def handing_over(counts: Callable[[], Counts], results: Callable[[], Any] = lambda: None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(counts(), results()) from None
    except FunctionError as error:
        error.counts, error.results = counts(), results()
        raise
