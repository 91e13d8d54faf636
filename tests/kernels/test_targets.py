"""The lane layers that this machine would not choose by itself."""

import platform
import shutil
import struct
import subprocess
import types
from pathlib import Path

import numpy as np
import pytest

from gpusim import Decoder
from gpusim.backends.native import Cpu, NativeBackend
from gpusim.kernels.compiler import FLAGS, Compiler, system_compiler
from tests.emulator.build import kernel_names
from tests.helpers import assert_trial_passes

X86 = platform.machine() == "x86_64"
PORTABLE = "-march=x86-64" if X86 else "-march=armv8-a"


def assert_equals_oracle(backend, *decoders):
    for decoder in decoders:
        assert_trial_passes(backend, 256, decoder, "rayleigh", 50)


@pytest.mark.parametrize(
    ("compiler", "flag", "lanes", "decoders"),
    [
        ("g++", "-march=haswell", 8, [Decoder("scl", 16)]),
        ("g++", PORTABLE, 4, [Decoder("scl", 8, "exact")]),
        ("clang++", PORTABLE, 4, [Decoder(), Decoder(channel_bits=6), Decoder("scl", 8)]),
        ("clang++", "-march=native", None, [Decoder("log_map")]),
    ],
)
@pytest.mark.slow
def test_other_compilers_and_instruction_sets(compiler, flag, lanes, decoders):
    if not shutil.which(compiler) or (lanes == 8 and "__AVX2__" not in system_compiler().target):
        pytest.skip(f"{compiler} {flag} cannot run here")
    chosen = Compiler((compiler, *FLAGS, flag), target=system_compiler().target)
    assert lanes in (None, Cpu(chosen).lanes)
    assert_equals_oracle(NativeBackend(1, chosen), *decoders)


class EmulatedArm(Cpu):
    lanes = 4

    def __init__(self, folder):
        self._folder, self._executables = folder, {}

    def load(self, programs):
        for program in set(programs) - set(self._executables):
            calls = "".join(
                f'if (!strcmp(words[1], "{name}")) serve({name});' for name in kernel_names(program.text)
            )
            runner = (
                Path(__file__).with_name("remote_kernels.hpp").read_text()
                + f"int main(int, char** words) {{{calls}}}"
            )
            path = self._executables[program] = self._folder / str(len(self._executables))
            command = [
                "aarch64-linux-gnu-g++",
                *FLAGS,
                *program.defines,
                "-static",
                "-x",
                "c++",
                "-",
                "-o",
                path,
            ]
            subprocess.run(command, input=program.text + runner, text=True, check=True)

    def launch(self, program, kernel, grid, *arguments):
        given = b"".join(struct.pack("Q", argument.nbytes) + argument.tobytes() for argument in arguments)
        command = ["qemu-aarch64", self._executables[program], kernel]
        returned = subprocess.run(command, input=given, capture_output=True, check=True).stdout
        for array in (argument for argument in arguments if isinstance(argument, np.ndarray)):
            array[:], returned = (
                np.frombuffer(returned[: array.nbytes], array.dtype),
                returned[array.nbytes :],
            )


needs_emulated_arm = pytest.mark.skipif(
    not (X86 and shutil.which("aarch64-linux-gnu-g++") and shutil.which("qemu-aarch64")),
    reason="needs a cross compiler and qemu; on ARM every other test runs these lanes",
)


@needs_emulated_arm
@pytest.mark.slow
def test_neon_lanes_under_qemu(tmp_path):
    arm = EmulatedArm(tmp_path)
    backend = types.SimpleNamespace(lanes=4, budget=lambda: 2**30, shares=lambda needed: [(arm, 2**30)])
    assert_equals_oracle(backend, Decoder(), Decoder(channel_bits=6), Decoder("scl", 8, "exact"))
