"""Users' functions: finding them by name, calling them, and saying what was wrong with their results."""

import pkgutil
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gpusim.support.checks import InputError
from gpusim.support.identity import digest_of

# Nothing says that a user's function can run in two threads at once.
_one_call_at_a_time: dict[str, threading.RLock] = {}


def on_gpu(array: object) -> bool:
    return type(array).__module__.partition(".")[0] == "cupy"


def on_host(array: Any) -> Any:
    return array.get() if on_gpu(array) else array


def _imported(key: str, name: str) -> object:
    if str(Path.cwd()) not in sys.path:  # where `python -m` finds it; a launcher's processes need telling
        sys.path.append(str(Path.cwd()))
    try:
        return pkgutil.resolve_name(name)
    except Exception as error:  # importing runs the user's code
        raise InputError(f"Cannot load {key}={name}: {type(error).__name__}: {error}") from error


class FunctionError(InputError):
    """A user's function raised, or gave what cannot be used. A simulation leaves here what it had counted."""

    counts: Any = None
    results: Any = None


@dataclass(frozen=True)
class UserFunction:
    key: str
    """The setting that names it."""
    function: Callable[..., Any]
    _digest: str = field(default="", compare=False, repr=False)

    @staticmethod
    def given(key: str, value: object) -> "UserFunction":
        """From a callable, or from a name such as my_module.my_function."""
        if isinstance(value, UserFunction):
            return value
        found = _imported(key, value) if isinstance(value, str) else value
        if not callable(found):
            raise InputError(f"{key}={value} must name a Python function, as in my_module.my_function.")
        return UserFunction(key, found)

    def __hash__(self) -> int:
        return hash(self.name)  # a callable object need not have a hash

    @property
    def name(self) -> str:
        inner = getattr(self.function, "func", self.function)
        return str(getattr(inner, "__name__", type(inner).__name__))

    @property
    def digest(self) -> str:
        return self._digest or digest_of(self.function)

    def pinned(self) -> "UserFunction":
        """With the digest that it has now, for good."""
        return UserFunction(self.key, self.function, self.digest)

    @property
    def accepts_cupy(self) -> bool:
        return bool(getattr(self.function, "accepts_cupy", False))

    @property
    def turn(self) -> "threading.RLock":
        return _one_call_at_a_time.setdefault(self.key, threading.RLock())

    def fault(self, problem: str) -> FunctionError:
        return FunctionError(f"{self.key}={self.name} {problem}.")

    def __call__(self, *arguments: object) -> Any:
        try:
            with self.turn:
                return self.function(*arguments)
        except Exception as error:
            own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == self.name]
            where = f" at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
            message = " ".join(str(error).split()).rstrip(".")
            raise self.fault(f"raised {type(error).__name__}{where}: {message}") from error

    def checked(self, result: object, shape: tuple[int, ...], what: str) -> np.ndarray:
        try:
            array = np.asarray(result)
        except (TypeError, ValueError):
            array = np.asarray(None)
        if array.dtype.kind not in "biuf":
            raise self.fault(
                f"must give {what} as an array of real numbers, and gave a {type(result).__name__}"
            )
        if array.shape != shape:
            raise self.fault(f"gave the shape {array.shape}, where {what} have the shape {shape}")
        return array
