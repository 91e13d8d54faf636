"""Runs one kernel of a PTX module on vgre's interpreter. Nothing else of vgre is imported or called."""

import ctypes
import functools
import importlib.util
import re
from pathlib import Path

from gpusim.kernels.compiler import system_compiler


@functools.cache
def _library():
    folder = Path(importlib.util.find_spec("vgre").origin).with_name("lib")
    linking = (
        "-fvisibility-inlines-hidden",
        "-Wl,--no-as-needed",
        f"-L{folder}",
        "-lvgre",
        f"-Wl,-rpath,{folder}",
    )
    source = Path(__file__).with_suffix(".cpp").read_text()
    return ctypes.CDLL(str(system_compiler().build(source, linking)))


def parameter_count(ptx, kernel):
    """None if the module has no such kernel."""
    found = re.search(rf"\.entry {kernel}\((.*?)\)", ptx, re.DOTALL)
    return found[1].count(".param ") if found else None


def interpret(ptx, kernel, grid, block, arguments):
    """`arguments` is the address of an array of pointers, as the driver takes it."""
    shape, fault = (ctypes.c_int * 6)(*grid, *block), ctypes.create_string_buffer(1000)
    count = parameter_count(ptx, kernel)
    _library().interpret(
        ptx.encode(), kernel.encode(), shape, ctypes.c_void_p(arguments), count, fault, len(fault)
    )
    if fault.value:
        raise RuntimeError(f"{kernel}: {fault.value.decode()}")
