"""Kernel sources as single translation units."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

_ROOTS = Path(__file__).parent, Path(__file__).parents[1]
_INCLUDE = re.compile(r'#include (?:"(.+)"|([A-Z_]+))')

Parameters = dict[str, int | str]
"""A number is a macro's value. A text is the header that `#include NAME` stands for."""


@dataclass(frozen=True)
class Program:
    """A kernel file, named from kernels/ or from the package, and its compile-time parameters."""

    file: str
    parameters: tuple[tuple[str, int | str], ...] = ()

    @property
    def defines(self) -> tuple[str, ...]:
        return tuple(f"-D{name}={value}" for name, value in self.parameters if isinstance(value, int))

    @property
    def text(self) -> str:
        """The file with its headers in place.

        Both compile caches key on this text, so a changed header cannot meet a stale binary, and no
        installation path reaches a compiler.
        """
        return _flattened(self)


def program(file: str, **parameters: int | str) -> Program:
    values = ((name, value if isinstance(value, str) else int(value)) for name, value in parameters.items())
    return Program(file, tuple(sorted(values)))


@functools.cache
def _flattened(whole: Program) -> str:
    seen: set[str] = set()
    headers = dict(whole.parameters)

    def expand(name: str) -> list[str]:
        if name in seen:
            return []
        seen.add(name)
        path = next((root / name for root in _ROOTS if (root / name).is_file()), _ROOTS[1] / name)
        lines = [f'#line 1 "{name}"']
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            if header := _INCLUDE.fullmatch(line):
                lines += [*expand(header[1] or str(headers[header[2]])), f'#line {number + 1} "{name}"']
            else:
                lines.append("" if line == "#pragma once" else line)
        return lines

    return "\n".join(expand(whole.file)) + "\n"
