"""Finds the kernel programs, so that a new one joins the tests of compilers by itself."""

import contextlib
import functools
from pathlib import Path
from unittest import mock

import gpusim
from gpusim.backends.native import Cpu, NativeBackend
from gpusim.kernels.source import program
from gpusim.simulation.trials import all_trials


class _Launched(Exception):
    pass


@functools.cache
def every_program():
    """What the self-test loads ahead of its first launches, and the files for the host alone.

    A program is left out if an earlier one of its file has shown each of its headers and switches.
    """
    loaded, backend = [], NativeBackend(1)
    with mock.patch.multiple(
        Cpu, load=lambda _, programs: loaded.extend(programs), launch=mock.Mock(side_effect=_Launched)
    ):
        for case in all_trials(longest=64):
            with contextlib.suppress(_Launched):
                case.check(backend, 1)
    root = Path(gpusim.__file__).parent
    for_the_host = [path for path in sorted(root.rglob("*.cpp")) if "EXPORTED" in path.read_text()]
    loaded += [program(path.relative_to(root).as_posix()) for path in for_the_host]
    seen, chosen = set(), []
    for each in loaded:
        traits = {
            (each.file, name, value if isinstance(value, str) else bool(value))
            for name, value in each.parameters
        }
        if not (traits := traits | {each.file}) <= seen:
            seen |= traits
            chosen.append(each)
    return chosen
