"""The stand-in's arrays. Like CuPy's, they never turn into NumPy arrays by themselves."""

import numpy as np

from tests.emulator.devices import Device, allocate, current_device, get_current_stream, select


def _computed(name):
    def method(self, *arguments, **options):
        values = [a.get() if isinstance(a, ndarray) else a for a in arguments]
        if self.device.id != Device().id:
            raise ValueError("The array lies on another device than the current one.")
        return asarray(getattr(self.get(), name)(*values, **options))

    return method


class ndarray:
    __module__ = "cupy"

    def __init__(self, memory, device):
        self.memory, self.device = memory, device
        self.shape, self.size, self.dtype = memory.shape, memory.size, memory.dtype

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed.")

    def __len__(self):
        return len(self.memory)

    def __bool__(self):
        return bool(self.get())

    def __int__(self):
        return int(self.get())

    def __getitem__(self, slices):
        return ndarray(self.memory[slices], self.device)

    def reshape(self, *shape):
        return ndarray(self.memory.reshape(*shape, copy=False), self.device)

    def fill(self, value):
        get_current_stream().queue.append(lambda: self.memory.fill(value))

    def get(self):
        before = current_device()
        select(self.device.id)
        get_current_stream().synchronize()
        select(before)
        return self.memory.copy()

    __ne__, __lt__, any, sum, clip, astype = map(
        _computed, ("__ne__", "__lt__", "any", "sum", "clip", "astype")
    )


def empty(shape, dtype=float):
    return ndarray(allocate(shape, dtype), Device())


def asarray(a, order=None):
    """Like CuPy's, it keeps an array's columns-first layout unless told otherwise."""
    if isinstance(a, ndarray) and (order is None or a.memory.flags.c_contiguous):
        return a
    values = np.array(a.get() if isinstance(a, ndarray) else a)
    if order is None and np.isfortran(values):
        array = ndarray(allocate(values.shape[::-1], values.dtype).T, Device())
    else:
        array = empty(values.shape, values.dtype)
    get_current_stream().queue.append(lambda: np.copyto(array.memory, values))
    return array


def asnumpy(a):
    return a.get()
