"""The stand-in's devices, streams and memory. Work waits on its stream until something waits for that stream."""

import threading
import weakref

import numpy as np

POISON = 0xFF  # NaN as a float, and out of range as an index


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


class Machine:
    """What a test sets up, and then inspects."""

    def __init__(self, gpus=1, multiprocessors=1, memory=2**28, seed=1, architecture=75, nvrtc=(13, 0)):
        self.architecture, self.nvrtc = architecture, nvrtc
        self.gpus, self.multiprocessors, self.memory, self.seed = gpus, multiprocessors, memory, seed
        self.taken = [0] * gpus
        self.taken_by_others = 0  # unknown to memGetInfo, as if another process took it a moment later
        self.first_block = 0
        self.busy, self.contexts = set(), set()
        self.launches = []
        self.null_streams = {}
        self.local = threading.local()


machine = Machine()


def _stack(name):
    return machine.local.__dict__.setdefault(name, [])


def current_device():
    return getattr(machine.local, "device", 0)


def select(device):
    """Like cudaSetDevice since CUDA 12, and any call that needs the current device, this makes a context."""
    if not 0 <= device < machine.gpus:
        raise CUDARuntimeError("cudaErrorInvalidDevice: invalid device ordinal")
    if device in machine.busy:
        raise CUDARuntimeError("cudaErrorDevicesUnavailable")
    machine.contexts.add(device)
    machine.local.device = device
    return device


class Device:
    def __init__(self, device=None):
        self.id = current_device() if device is None else device

    def __enter__(self):
        _stack("devices").append(select(self.id))
        return self

    def __exit__(self, *_):
        """CuPy selects the device of the enclosing `with`, or else GPU 0, whatever was current before."""
        _stack("devices").pop()
        select(_stack("devices")[-1] if _stack("devices") else 0)

    @property
    def attributes(self):
        return {"MultiProcessorCount": machine.multiprocessors, "MaxSharedMemoryPerMultiprocessor": 2**16}

    @property
    def pci_bus_id(self):
        return f"0000:{self.id:02X}:00.0"


class Stream:
    def __init__(self, null=False, non_blocking=False):
        self.device_id, self.queue = current_device() if null else select(current_device()), []
        self.ptr = 0 if null else id(self)

    def __enter__(self):
        if self.device_id != current_device():
            raise RuntimeError("This stream was not created on the current device")
        _stack(f"streams {self.device_id}").append(self)
        return self

    def __exit__(self, *_):
        _stack(f"streams {self.device_id}").pop()

    def synchronize(self):
        while self.queue:
            self.queue.pop(0)()


def get_current_stream(device_id=-1):
    if device_id not in (-1, current_device()):
        with Device(device_id):
            return get_current_stream()
    streams = _stack(f"streams {current_device()}")
    return streams[-1] if streams else machine.null_streams.setdefault(current_device(), Stream(null=True))


def allocate(shape, dtype):
    owner, device = machine, select(current_device())
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    if owner.taken[device] + owner.taken_by_others + size > owner.memory:
        raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
    block = np.full(size, POISON, np.uint8)
    owner.taken[device] += size
    weakref.finalize(block, lambda: owner.taken.__setitem__(device, owner.taken[device] - size))
    return block.view(dtype).reshape(shape)
