"""The stand-in's RawModule. It refuses what CUDA refuses, and also what CuPy would pass on wrongly in silence."""

import ctypes
import itertools
import re
import threading

import numpy as np

from tests.emulator import devices
from tests.emulator.arrays import ndarray
from tests.emulator.build import build, kernel_names

DEFAULT_SHARED_BYTES, MOST_SHARED_BYTES = 48 * 1024, 64 * 1024  # a T4's
REGISTERS_PER_BLOCK, MOST_REGISTERS = 65536, 255
_one_launch_at_a_time = threading.Lock()
_launch_numbers = itertools.count()


class LaunchError(RuntimeError):
    pass


def _packed(argument, wanted):
    """The bytes that CuPy would hand to the driver, if they are what the kernel wants."""
    if isinstance(argument, ndarray):
        if not argument.memory.flags.c_contiguous:
            raise LaunchError("a kernel ignores the strides of an array that is not contiguous")
        if argument.device.id != devices.current_device():
            raise LaunchError("an array lies on another device")
        given, value = "*" + argument.dtype.str[1:], np.array(argument.memory.ctypes.data, np.uint64)
    elif isinstance(argument, np.generic | int | float):
        value = np.array(argument)  # a Python int becomes 64 bits, and a float a double
        given = value.dtype.str[1:]
    else:
        raise LaunchError(f"a {type(argument).__name__} of the host cannot be passed to a kernel")
    if given != wanted:
        raise LaunchError(f"an argument is {given} where the kernel takes {wanted}")
    return value


class RawKernel:
    def __init__(self, library, name, most_threads):
        self._library, self._name, self._most_threads = library, name, most_threads
        self._opted_in = {}
        describe, self._launch = getattr(library, f"signature_of_{name}"), getattr(library, f"launch_{name}")
        describe.restype = self._launch.restype = ctypes.c_char_p
        with _one_launch_at_a_time:
            self._signature = describe().decode().split()

    @property
    def max_dynamic_shared_size_bytes(self):
        default = DEFAULT_SHARED_BYTES - self._library.static_shared_bytes()
        return self._opted_in.get(devices.current_device(), default)

    @max_dynamic_shared_size_bytes.setter
    def max_dynamic_shared_size_bytes(self, size):
        if size + self._library.static_shared_bytes() > MOST_SHARED_BYTES:
            raise LaunchError("the device has less shared memory")
        self._opted_in[devices.current_device()] = size

    def __call__(self, grid, block, args, *, shared_mem=0):
        (blocks,), (threads,) = grid, block
        if not 1 <= blocks < 2**31 or not 1 <= threads <= 1024:
            raise LaunchError(f"invalid configuration: {blocks} blocks of {threads} threads")
        if threads > self._most_threads:
            raise LaunchError(f"too many resources: registers are sure for {self._most_threads} threads")
        if shared_mem > self.max_dynamic_shared_size_bytes:
            raise LaunchError("more shared memory than this device was opted in to")
        if len(args) != len(self._signature):
            raise LaunchError(f"{len(args)} arguments for a kernel of {len(self._signature)}")
        values = [*map(_packed, args, self._signature)]
        machine, stream = devices.machine, devices.get_current_stream()
        machine.launches.append((self._name, blocks, threads, stream))

        def run(keep_alive=args):
            pointers = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
            with _one_launch_at_a_time:
                seed = machine.seed + next(_launch_numbers)
                fault = self._launch(pointers, blocks, threads, machine.first_block, seed)
            if fault:
                raise LaunchError(f"{self._name}: {fault.decode()}")

        stream.queue.append(run)


class RawModule:
    def __init__(self, *, code=None, options=()):
        if not isinstance(options, tuple):
            raise TypeError("options must be a tuple")
        self._code, self._defines = code, tuple(option for option in options if option.startswith("-D"))

    def compile(self):
        if build(self._code, self._defines).static_shared_bytes() > DEFAULT_SHARED_BYTES:
            raise LaunchError("the kernel declares more than 48 KiB of shared memory")

    def get_function(self, name):
        self.compile()
        if name not in kernel_names(self._code):
            raise LaunchError(f"named symbol not found: {name}")
        macro = re.search(rf"^(\w*KERNEL) {name}\(", self._code, re.M)
        bounds = re.search(
            rf"{f'#define {macro[1]} .*' if macro else ''}__launch_bounds__\((\d+)", self._code
        )
        most_threads = int(bounds[1]) if bounds else REGISTERS_PER_BLOCK // (MOST_REGISTERS + 1)
        return RawKernel(build(self._code, self._defines), name, most_threads)
