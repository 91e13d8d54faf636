"""Hands the command to Hydra, 1.3 or 1.4."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import hydra

from gpusim.cli import deferred, jobs, keys, preflight
from gpusim.cli.arguments import prepare
from gpusim.cli.main import CONF

_OLD_HYDRA = hydra.__version__ < "1.4"


@contextlib.contextmanager
def _composing_once() -> Iterator[None]:
    """Hydra 1.3 composes the whole config one more time, only to learn whether it is a sweep."""
    from hydra._internal.hydra import Hydra

    asking = Hydra.get_mode
    Hydra.get_mode = lambda *_, **__: None  # type: ignore[method-assign]
    try:
        yield
    finally:
        Hydra.get_mode = asking  # type: ignore[method-assign]


def run_hydra(arguments: Sequence[str]) -> None:
    jobs.in_command = True
    keys.warn_once.cache_clear()
    command = prepare(arguments)
    sys.argv[1:] = command.arguments
    options: dict[str, Any] = {"version_base": "1.3"} if _OLD_HYDRA else {"execution_whitelist": ["gpusim.*"]}
    try:
        with preflight.until_the_end:
            if _OLD_HYDRA and command.single:
                preflight.until_the_end.enter_context(_composing_once())
            hydra.main(config_path=str(CONF), config_name="config", **options)(jobs.run)()
    except preflight.Refusal as refusal:
        raise refusal.args[0] from refusal.args[0].__cause__
    finally:
        deferred.flush()
