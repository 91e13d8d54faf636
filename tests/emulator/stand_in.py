"""The names of CuPy that gpusim uses, put together as a module."""

import types

from tests.emulator import arrays, devices, kernels


def getDeviceCount():
    if not devices.machine.gpus:
        raise devices.CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
    return devices.machine.gpus


def getDeviceProperties(device):
    return {"name": b"SIMT emulator"}


def memGetInfo():
    return devices.machine.memory - devices.machine.taken[devices.current_device()], devices.machine.memory


def driverGetVersion():
    return 0


class MemoryPool:
    def free_all_blocks(self):
        """The stand-in frees an array at once."""


def get_default_memory_pool():
    return MemoryPool()


def _namespace(name, *members, **others):
    module = types.ModuleType(name)
    vars(module).update({member.__name__: member for member in members}, **others)
    return module


def make_cupy(**machine):
    """A module to put in sys.modules["cupy"], on a new machine."""
    devices.machine = devices.Machine(**machine)
    runtime = _namespace("runtime", getDeviceCount, getDeviceProperties, memGetInfo, driverGetVersion)
    cuda = _namespace("cuda", devices.Device, devices.Stream, devices.get_current_stream, runtime=runtime)
    members = (
        arrays.ndarray,
        arrays.empty,
        arrays.asarray,
        arrays.asnumpy,
        kernels.RawModule,
        kernels.RawKernel,
    )
    return _namespace("cupy", *members, get_default_memory_pool, cuda=cuda, __version__="stand-in")
