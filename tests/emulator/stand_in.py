"""The names of CuPy that gpusim uses, put together as a module."""

import contextlib
import types

from tests.emulator import arrays, devices, kernels


def getDeviceCount():
    if not devices.machine.gpus:
        raise devices.CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
    return devices.machine.gpus


def getDeviceProperties(device):
    return {"name": b"SIMT emulator"}


def getDevice():
    return devices.current_device()


def setDevice(device):
    devices.select(device)


def deviceGetAttribute(attrib, device):
    return {75: devices.machine.architecture // 10, 76: devices.machine.architecture % 10}[attrib]


def ctxGetCurrent():
    return getattr(devices.machine.local, "device", -1) + 1


def getVersion():
    return devices.machine.nvrtc


def memGetInfo():
    return devices.machine.memory - devices.machine.taken[devices.select(getDevice())], devices.machine.memory


def driverGetVersion():
    return 0


class MemoryPool:
    def malloc(self, size):
        raise AssertionError("the stand-in's arrays take their own memory")

    def free_all_blocks(self):
        """The stand-in frees an array at once."""


@contextlib.contextmanager
def using_allocator(allocator=None):
    """There is no default pool here, so that any use of the caller's fails."""
    yield


def _namespace(name, *members, **others):
    module = types.ModuleType(name)
    vars(module).update({member.__name__: member for member in members}, **others)
    return module


def make_cupy(**machine):
    """A module to put in sys.modules["cupy"], on a new machine."""
    devices.machine = devices.Machine(**machine)
    runtime = _namespace(
        "runtime",
        getDeviceCount,
        getDevice,
        setDevice,
        deviceGetAttribute,
        getDeviceProperties,
        memGetInfo,
        driverGetVersion,
    )
    cuda = _namespace(
        "cuda",
        devices.Device,
        devices.Stream,
        devices.get_current_stream,
        MemoryPool,
        using_allocator,
        runtime=runtime,
        driver=_namespace("driver", ctxGetCurrent),
        nvrtc=_namespace("nvrtc", getVersion),
    )
    members = (
        arrays.ndarray,
        arrays.empty,
        arrays.asarray,
        arrays.asnumpy,
        kernels.RawModule,
        kernels.RawKernel,
    )
    return _namespace("cupy", *members, cuda=cuda, __version__="stand-in")
