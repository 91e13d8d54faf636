import ctypes
import errno
import logging
import shlex
import subprocess
import sys
import types
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpusim.kernels import compiler, libraries
from gpusim.kernels.compiler import Compiler, CompilerError, system_compiler
from gpusim.kernels.source import program
from gpusim.support import files

SOURCE = 'extern "C" int answer() { return 42; }'


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GPUSIM_CACHE_DIR", str(tmp_path / "odd $(name); 'x'"))


@pytest.fixture
def wrap(tmp_path, monkeypatch):
    """Names in CXX a script that runs some lines of shell and then the real compiler."""
    real = system_compiler().command
    real = real[: real.index(compiler.FLAGS[0])]

    def install(lines):
        script = tmp_path / "my c++"
        script.write_text(f'#!/bin/sh\n{lines}\nexec {shlex.join(real)} "$@"\n')
        script.chmod(0o755)
        monkeypatch.setenv("CXX", str(script))
        return system_compiler()

    return install


def test_threads_and_processes_that_ask_at_once_share_one_compilation(wrap, tmp_path):
    calls = tmp_path / "calls"
    slow = wrap(f'case "$*" in *-DCOUNTED*) echo call >> {calls}; sleep 1;; esac')
    script = f"from gpusim.kernels.compiler import *; system_compiler().build({SOURCE!r}, ('-DCOUNTED',))"
    with subprocess.Popen([sys.executable, "-c", script]) as other, ThreadPoolExecutor(6) as pool:
        paths = list(pool.map(lambda _: slow.build(SOURCE, ("-DCOUNTED",)), range(6)))
    assert other.returncode == 0 and calls.read_text() == "call\n"
    assert {ctypes.CDLL(str(path)).answer() for path in paths} == {42}
    assert {path.suffix for path in paths[0].parent.iterdir()} == {".so"}


def test_another_cpu_gets_its_own_library():
    ours = system_compiler()
    assert Compiler(ours.command, ours.target + "\n#define __AMX__ 1").build(SOURCE) != ours.build(SOURCE)


def test_a_damaged_library_is_built_again():
    path = system_compiler().build(SOURCE)
    path.write_bytes(path.read_bytes()[:500])
    assert ctypes.CDLL(str(system_compiler().build(SOURCE))).answer() == 42


def test_an_unwritable_cache_does_not_stop_a_run(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("GPUSIM_CACHE_DIR", str(tmp_path / "file"))
    assert ctypes.CDLL(str(system_compiler().build(SOURCE))).answer() == 42


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(CompilerError, match="no-such-compiler"):
        system_compiler()


def test_a_full_cache_disk_does_not_stop_a_run(monkeypatch, caplog):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    found = system_compiler()
    monkeypatch.setattr(files.os, "fsync", full)
    monkeypatch.setattr(libraries, "_uncached", {})
    path = found.build(SOURCE)
    assert ctypes.CDLL(str(path)).answer() == 42 and found.build(SOURCE) == path
    assert caplog.text.count("No space left on device") == 1


def test_a_file_system_without_locks_does_not_stop_a_run(monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    assert ctypes.CDLL(str(system_compiler().build(SOURCE))).answer() == 42


def test_a_long_compilation_is_announced_and_a_cached_one_is_not(wrap, monkeypatch, caplog):
    slow = wrap('case "$*" in *-DSLOW*) sleep 0.3;; esac')
    monkeypatch.setattr(compiler, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(logging.getLogger("gpusim"), "propagate", True)
    with caplog.at_level(logging.INFO, "gpusim"):
        for _ in range(2):
            slow.build(SOURCE, ("-DSLOW",), "answer.cpp")
    assert caplog.text.count("Compiling answer.cpp with my c++") == 1


def test_a_compiler_that_wants_all_intrinsics_keeps_its_lanes(wrap):
    lanes = system_compiler().load(program("probe.cpp")).lane_count()
    strict = wrap('case "$*" in *ALL_INTRINSICS*) ;; *-shared*) exit 1;; esac')
    assert strict.load(program("probe.cpp")).lane_count() == lanes


@pytest.mark.parametrize(
    ("system", "text", "words"),
    [
        ("win32", r"C:\msys64\bin\g++.exe -m64", [r"C:\msys64\bin\g++.exe", "-m64"]),
        ("win32", r'"C:\Program Files\LLVM\clang++" -O1', [r"C:\Program Files\LLVM\clang++", "-O1"]),
        ("win32", r"C:\Users\O'Neil\#1\g++", [r"C:\Users\O'Neil\#1\g++"]),
        ("linux", r"ccache /opt/my\ gcc/g++ '-DA=b c'", ["ccache", "/opt/my gcc/g++", "-DA=b c"]),
    ],
)
def test_cxx_is_read_as_its_system_writes_it(monkeypatch, system, text, words):
    monkeypatch.setattr(compiler, "sys", types.SimpleNamespace(platform=system))
    assert compiler._words("CXX", text) == words
