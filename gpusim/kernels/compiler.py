"""Builds kernels with the system's C++ compiler, for this CPU, into a cache that jobs and machines can share.

A library's name is a digest of its source, flags, compiler and target CPU, then a digest of its own bytes. It
appears by an atomic rename and is checked before it is loaded, so no lock is needed.
"""

import ctypes
import functools
import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from gpusim.kernels.source import Program
from gpusim.support import files

# No contraction: every fused multiply-add is written out, so that all targets round alike.
FLAGS = ("-std=c++17", "-O2", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", "-fPIC")
_TUNINGS = (("-march=native",), ("-mcpu=native",), ())


class CompilerError(RuntimeError):
    """There is no working C++ compiler, or it refused a kernel."""


def _run(command: list[str], source: str) -> str:
    try:
        done = subprocess.run(command, input=source, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise CompilerError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise CompilerError(f"{shlex.join(command)} failed: {done.stderr.strip()[:2000]}")
    return done.stdout


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    """The executable and all flags."""
    target: str
    """Its predefined macros, which name its version and every instruction set that it will use."""

    @property
    def version(self) -> str:
        found = re.search(r"__VERSION__ \"(.*)\"", self.target)
        return f"{Path(self.command[0]).name} {found[1] if found else ''}"

    def build(self, source: str, options: tuple[str, ...] = ()) -> Path:
        """The path of the shared library made from `source`, compiling it if the cache has none."""
        recipe = (self.command, options, self.target, platform.machine(), platform.libc_ver(), source)
        key = _digest(repr(recipe).encode())
        folder = files.cache_folder("kernels")
        for cached in folder.glob(f"{key}-*.so"):
            if os.access(cached, os.R_OK) and cached.stem == f"{key}-{_digest(cached.read_bytes())}":
                return cached
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "kernel.so")
            _run([*self.command, *options, "-shared", "-x", "c++", "-", "-o", str(output)], source)
            content = output.read_bytes()
        path = folder / f"{key}-{_digest(content)}.so"
        files.replace(path, content)
        return path

    def load(self, program: Program) -> ctypes.CDLL:
        return _load(self, program)


@functools.cache
def _load(compiler: Compiler, program: Program) -> ctypes.CDLL:
    path = compiler.build(program.text, ("-fvisibility=hidden", *program.defines))
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise CompilerError(
            f"cannot load a compiled kernel ({error}); try another GPUSIM_CACHE_DIR"
        ) from None


def system_compiler() -> Compiler:
    """The compiler that CXX names, or the first on PATH. GPUSIM_CXXFLAGS replaces -march=native."""
    return _find(os.environ.get("CXX", ""), os.environ.get("GPUSIM_CXXFLAGS", ""), os.environ.get("PATH", ""))


def _words(variable: str, text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise CompilerError(f"cannot read {variable}={text}: {error}") from None


@functools.cache
def _find(named: str, flags: str, path: str) -> Compiler:
    if named.strip():
        candidates = [[named] if shutil.which(named, path=path) else _words("CXX", named)]
    else:
        candidates = [[name] for name in ("g++", "clang++", "c++") if shutil.which(name, path=path)]
    failure = CompilerError("no C++ compiler found: install g++ or clang++, or name one in CXX")
    for executable in candidates:
        for tuning in [_words("GPUSIM_CXXFLAGS", flags)] if flags else _TUNINGS:
            command = (*executable, *FLAGS, *tuning)
            try:
                macros = _run([*command, "-x", "c++", "-dM", "-E", "-"], "")
            except CompilerError as error:
                failure = error
            else:
                # GCC would otherwise undo the interleaving of lanes/several.hpp.
                command += () if "__clang__" in macros else ("-fno-tree-ter",)
                return Compiler(command, "\n".join(sorted(macros.splitlines())))
    raise failure
