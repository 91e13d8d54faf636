import ctypes
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpusim.kernels.compiler import Compiler, CompilerError, system_compiler

SOURCE = 'extern "C" int answer() { return 42; }'


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GPUSIM_CACHE_DIR", str(tmp_path / "odd $(name); 'x'"))


def test_jobs_that_compile_at_once_all_get_a_whole_library():
    with ThreadPoolExecutor(6) as pool:
        paths = list(pool.map(lambda _: system_compiler().build(SOURCE), range(6)))
    assert {ctypes.CDLL(str(path)).answer() for path in paths} == {42}
    assert not list(paths[0].parent.glob(".*"))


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
