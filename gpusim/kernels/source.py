"""Kernel sources as single translation units."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

_ROOT = Path(__file__).parent
_INCLUDE = re.compile(r'#include "(.+)"')


@dataclass(frozen=True)
class Program:
    """A kernel file and its compile-time parameters."""

    file: str
    parameters: tuple[tuple[str, int], ...] = ()

    @property
    def defines(self) -> tuple[str, ...]:
        return tuple(f"-D{name}={value}" for name, value in self.parameters)

    @property
    def text(self) -> str:
        """The file with its headers in place.

        Both compile caches key on this text, so a changed header cannot meet a stale binary, and no
        installation path reaches a compiler.
        """
        return _flattened(self.file)


def program(file: str, **parameters: int) -> Program:
    return Program(file, tuple((name, int(value)) for name, value in sorted(parameters.items())))


@functools.cache
def _flattened(file: str) -> str:
    seen: set[str] = set()

    def expand(name: str) -> list[str]:
        if name in seen:
            return []
        seen.add(name)
        lines = [f'#line 1 "{name}"']
        for number, line in enumerate((_ROOT / name).read_text(encoding="utf-8").splitlines(), start=1):
            if header := _INCLUDE.fullmatch(line):
                lines += [*expand(header[1]), f'#line {number + 1} "{name}"']
            else:
                lines.append("" if line == "#pragma once" else line)
        return lines

    return "\n".join(expand(file)) + "\n"
