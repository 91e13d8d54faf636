"""Compiles CUDA source for the emulator."""

import ctypes
import functools
import os
import re
from pathlib import Path

from gpusim.kernels.compiler import Compiler, system_compiler

SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g1", "-O0")


def _runtime():
    headers = [Path(__file__).with_name(f"{name}.hpp") for name in ("fibers", "scheduler", "cuda_runtime")]
    return re.sub(r'#pragma once|#include ".*"', "", "".join(header.read_text() for header in headers))


def kernel_names(code):
    return re.findall(
        r'^(?:\w*KERNEL|extern "C" __global__ void(?: __launch_bounds__\(.*?\))?) (\w+)\(', code, re.M
    )


@functools.cache
def build(code, defines):
    """With GPUSIM_TEST_SANITIZE set, the process must have started with AddressSanitizer's library preloaded."""
    exports = "".join(f"SIMT_EXPORT({name})\n" for name in kernel_names(code))
    system = system_compiler()
    compiler = Compiler(tuple("-O1" if flag == "-O2" else flag for flag in system.command), system.target)
    options = ["-U_FORTIFY_SOURCE", "-fvisibility=hidden", "-Wno-unknown-pragmas", *defines]
    options += SANITIZERS if os.environ.get("GPUSIM_TEST_SANITIZE") else ()
    return ctypes.CDLL(str(compiler.build(_runtime() + code + exports, tuple(options))))
