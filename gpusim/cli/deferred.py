"""Work that the jobs of a sweep in this process would each repeat, done now and then and once at the end."""

import math
import time
from collections.abc import Callable

_INTERVAL_SECONDS = 30.0


class Deferred:
    def __init__(self) -> None:
        self._action: Callable[[], object] | None = None
        self._last = -math.inf

    def request(self, action: Callable[[], object], *, urgent: bool) -> None:
        self._action = action
        if urgent or time.monotonic() - self._last > _INTERVAL_SECONDS:
            self.flush()

    def flush(self) -> None:
        action, self._action = self._action, None
        if action:
            action()
            self._last = time.monotonic()


plotting = Deferred()
