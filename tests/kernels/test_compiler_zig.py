"""The compiler in the ziglang wheel: on a machine that has no other, and building for other systems."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gpusim
from gpusim.kernels.compiler import FLAGS, Compiler, bundled_zig, system_compiler
from tests.emulator.build import kernel_names
from tests.helpers import THOROUGH
from tests.kernels.programs import every_program

pytestmark = pytest.mark.skipif(not bundled_zig(), reason="ziglang has no wheel for this machine")


def counts(folder, *settings, **environment):
    command = [sys.executable, "-m", "gpusim", "ebn0_db=[1.5]", "stop.max_frames=2000", *settings]
    environment = os.environ | {"PYTHONPATH": str(Path(gpusim.__file__).parents[1]), "CXX": ""} | environment
    done = subprocess.run(
        [*command, f"output_dir={folder}"], env=environment, capture_output=True, text=True, check=True
    )
    assert "Back end native" in done.stdout + done.stderr and "NumPy" not in done.stdout + done.stderr
    with (folder / "results.csv").open() as table:
        (row,) = csv.DictReader(table)
    return [int(row[column]) for column in ("frames", "frame_errors", "bit_errors")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        "constructor=aga4 channel=rayleigh",
        "constructor=tal_vardy code.length=256 decoder=scl",
        "constructor=de code.length=256 decoder.check_node=exact",
    ],
)
def test_with_no_compiler_on_the_path_the_counts_are_the_same(tmp_path, settings):
    bare = counts(tmp_path / "zig", *settings.split(), PATH="", GPUSIM_CACHE_DIR=str(tmp_path / "cache"))
    assert bare == counts(tmp_path / "system", *settings.split()) and bare[1] > 0


def test_a_system_compiler_is_preferred_unless_it_is_broken(tmp_path, monkeypatch):
    monkeypatch.delenv("CXX", raising=False)
    if shutil.which("g++"):
        assert system_compiler().command[0] == "g++"
    (tmp_path / "g++").write_text("#!/bin/sh\nexit 1\n")  # as on a Mac without the developer tools
    (tmp_path / "g++").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert system_compiler().command[0] == bundled_zig()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "processor", "options", "magic"),
    [
        ("x86_64-windows-gnu", "haswell", *(((), b"MZ") if THOROUGH else (("-c",), b"\x64\x86"))),
        ("aarch64-macos", "apple_m1", (), b"\xcf\xfa\xed\xfe"),
    ],
)
def test_kernels_build_for_other_systems(target, processor, options, magic):
    """They are not run. Only a thorough run links for Windows, whose C runtime takes Zig minutes to compile."""
    cross = Compiler.of(bundled_zig(), "cc", *FLAGS, "-target", target, f"-mcpu={processor}")
    for each in every_program():
        library = cross.build(each.text, ("-fvisibility=hidden", *options, *each.defines)).read_bytes()
        assert library.startswith(magic)
        assert all(name.encode() + b"\0" in library for name in kernel_names(each.text))
