"""Builds kernels for this CPU, with the system's C++ compiler or else with the one in the ziglang wheel."""

import contextlib
import ctypes
import functools
import importlib.util
import logging
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gpusim.kernels import libraries
from gpusim.kernels.source import Program, program
from gpusim.support import files

log = logging.getLogger(__name__)

# No contraction: every fused multiply-add is written out, so that all targets round alike.
FLAGS = ("-std=c++17", "-O2", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing")
_TUNINGS = (("-march=native",), ("-mcpu=native",), ())
_QUIET_SECONDS = 1.0
_LIBRARY_HEADER = re.compile(r"^#include <\w+>", re.MULTILINE)


class CompilerError(RuntimeError):
    """There is no working C++ compiler, or it refused a kernel."""


def _run(command: list[str], source: str, scratch: Path, zig_cache: Path | None = None) -> str:
    caches = {"ZIG_LOCAL_CACHE_DIR": str(scratch), "ZIG_GLOBAL_CACHE_DIR": str(zig_cache or scratch)}
    try:
        done = subprocess.run(
            command,
            input=source,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=os.environ | caches,
        )
    except OSError as error:
        raise CompilerError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise CompilerError(f"{shlex.join(command)} failed: {done.stderr.strip()[:2000]}")
    return done.stdout


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    """The executable and its flags."""
    target: str
    """Its predefined macros, which name its version, the system and every instruction set that it will use."""

    @classmethod
    def of(cls, *command: str) -> "Compiler":
        """Asks the compiler what it builds for. It is asked in each run, since machines may share a cache."""
        with tempfile.TemporaryDirectory(prefix="gpusim-") as scratch:
            macros = _run([*command, "-x", "c++", "-dM", "-E", "-"], "", Path(scratch))
        if "__clang__" not in macros:
            command += ("-fno-tree-ter",)  # GCC would otherwise undo the interleaving of lanes/several.hpp
            if "_WIN64" in macros:
                command += ("-Wa,-muse-unaligned-vector-move",)  # it misaligns the stack there: GCC bug 54412
        return cls(command, "\n".join(sorted(macros.splitlines())))

    @property
    def version(self) -> str:
        found = re.search(r"__VERSION__ \"(.*)\"", self.target)
        return f"{Path(self.command[0]).name} {found[1] if found else ''}"

    def build(self, source: str, options: tuple[str, ...] = (), name: str = "a kernel") -> Path:
        """The path of the shared library made from `source`, compiling it if the cache has none."""
        windows = "#define _WIN32 " in self.target
        command = [*self._command_for(source), *options, *(() if windows else ("-fPIC",)), "-shared"]

        def make(output: Path) -> None:
            message = "Compiling %s with %s; later runs will find it in the cache."
            notice = threading.Timer(_QUIET_SECONDS, log.info, (message, name, self.version))
            # Zig builds the system's libraries on first use, and they are worth keeping.
            zig_cache = files.cache_folder("zig") if self._is_zig and "-nostdlib" not in command else None
            notice.start()
            try:
                _run([*command, "-x", "c++", "-", "-o", str(output)], source, output.parent, zig_cache)
            finally:
                notice.cancel()

        recipe = (command, self.target, platform.machine(), platform.libc_ver(), source)
        try:
            return libraries.library(
                libraries.digest(repr(recipe).encode()), ".dll" if windows else ".so", make
            )
        except OSError as error:
            raise CompilerError(f"cannot compile {name}: {error}") from None

    def load(self, program: Program) -> ctypes.CDLL:
        return _load(self, program)

    @property
    def _is_zig(self) -> bool:
        return Path(self.command[0]).stem == "zig" and self.command[1] == "cc"

    def _command_for(self, source: str) -> tuple[str, ...]:
        """Zig compiles each library that it links, so it is given as few as will do."""
        if not self._is_zig:
            return self.command
        executable, _, *flags = self.command
        if _LIBRARY_HEADER.search(source):
            return (executable, "c++", *flags, "-g0")
        # On Linux the loader finds memcpy, calloc and log among what Python has loaded.
        unlinked = ("-nostdlib",) if "#define __linux__ " in self.target else ()
        return (*self.command, "-g0", "-fno-exceptions", "-fno-threadsafe-statics", *unlinked)


@functools.cache
def _load(compiler: Compiler, program: Program) -> ctypes.CDLL:
    name = " ".join([program.file, *(f"{key}={value}" for key, value in program.parameters if value)])
    path = compiler.build(program.text, ("-fvisibility=hidden", *program.defines), name)
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise CompilerError(
            f"cannot load a compiled kernel ({error}); try another GPUSIM_CACHE_DIR"
        ) from None


def system_compiler() -> Compiler:
    """The compiler that CXX names, else the first that works. GPUSIM_CXXFLAGS replaces -march=native."""
    return _find(os.environ.get("CXX", ""), os.environ.get("GPUSIM_CXXFLAGS", ""), os.environ.get("PATH", ""))


def bundled_zig() -> str | None:
    """The executable in the ziglang wheel, if that is installed."""
    package = importlib.util.find_spec("ziglang")
    return shutil.which("zig", path=Path(package.origin).parent) if package and package.origin else None


def _words(variable: str, text: str) -> list[str]:
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape, lexer.quotes = "", '"'  # backslashes and apostrophes belong to the path
    try:
        return list(lexer)
    except ValueError as error:
        raise CompilerError(f"cannot read {variable}={text}: {error}") from None


def _executables(named: str, path: str) -> Iterator[list[str]]:
    if named.strip():
        yield [named] if shutil.which(named, path=path) else _words("CXX", named)
        return
    yield from ([name] for name in ("g++", "clang++", "c++") if shutil.which(name, path=path))
    if zig := bundled_zig():
        yield [zig, "cc"]


def _tuned(executable: list[str], flags: str) -> Compiler:
    *preferred, last = [_words("GPUSIM_CXXFLAGS", flags)] if flags else _TUNINGS
    for tuning in preferred:
        with contextlib.suppress(CompilerError):
            return Compiler.of(*executable, *FLAGS, *tuning)
    return Compiler.of(*executable, *FLAGS, *last)


def _proven(compiler: Compiler) -> Compiler:
    try:
        compiler.load(program("probe.cpp"))
    except CompilerError:
        compiler = Compiler((*compiler.command, "-DALL_INTRINSICS"), compiler.target)  # see lanes/x86.hpp
        compiler.load(program("probe.cpp"))
    return compiler


@functools.cache
def _find(named: str, flags: str, path: str) -> Compiler:
    failures = []
    for executable in _executables(named, path):
        try:
            return _proven(_tuned(executable, flags))
        except (CompilerError, OSError) as error:
            failures.append(str(error))
    absent = "no C++ compiler found: install g++, clang++ or the ziglang wheel, or name one in CXX"
    raise CompilerError(failures[0] if failures else absent)
