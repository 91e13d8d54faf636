"""CUDA's driver and runtime, as far as CuPy calls them for gpusim. All work is done at once, in host memory.

CuPy reaches CUDA through the tables of C functions that cuda.bindings exports, so `install` repoints those.
Each method named as in CUDA takes its arguments as integers, and returns CUDA's error code, or None for success.
"""

import ctypes
import inspect
import itertools
import os
import threading
import traceback
from ctypes import c_char_p, c_int, c_size_t, c_void_p

import numpy as np

from scripts.offline_cuda import find_nvrtc
from tests.real_cupy import interpreter, ptx

OUT_OF_MEMORY, BUSY, NO_SUCH_DEVICE, BAD_HANDLE, NOT_FOUND, FAILED, UNSUPPORTED = (
    2,
    46,
    101,
    400,
    500,
    719,
    801,
)
_ERROR_NAMES = {OUT_OF_MEMORY: b"cudaErrorMemoryAllocation", BUSY: b"cudaErrorDevicesUnavailable"}
_OTHER_ERROR = b"an error in the stand-in driver; see standard error"
_NOTHING_TO_DO = (
    "cuModuleUnload cudaGetLastError cudaStreamDestroy cudaStreamSynchronize cudaDeviceSynchronize cudaFreeHost "
    "cudaEventCreateWithFlags cudaEventRecord cudaEventQuery cudaEventSynchronize cudaEventDestroy"
)
_ALIGNMENT, _POISON = 512, 0xFF


def _put(kind, address, value):
    kind.from_address(address).value = value


def _int(word):
    """The upper half of a register that carries an int holds junk."""
    return c_int(word).value


def _address(text):
    return ctypes.cast(text, c_void_p).value


class Driver:
    def __init__(self, machine, version):
        self.machine, self.version = machine, version
        self.contexts = set()
        self.launches = []
        self.totals = np.zeros(len(ptx.COUNTERS), np.uint64)
        self._thread, self._blocks, self._host_blocks = threading.local(), {}, []
        self._objects, self._handles = {}, itertools.count(16)  # the first few name default streams

    @property
    def _device(self):
        return getattr(self._thread, "device", 0)

    def _make_context(self, device):
        """And makes it this thread's, as the first call that needs one does."""
        if device >= self.machine.gpus:
            return NO_SUCH_DEVICE
        if device in self.machine.busy:
            return BUSY
        self.contexts.add(device)
        self._thread.device = device

    def _new(self, result, *value):
        handle = next(self._handles)
        self._objects[handle] = value
        _put(c_void_p, result, handle)

    def _free_bytes(self):
        taken = sum(len(block) for block, device in list(self._blocks.values()) if device == self._device)
        return self.machine.memory - taken

    def cudaGetErrorName(self, error):
        return _address(_ERROR_NAMES.get(_int(error), _OTHER_ERROR))

    def cuGetErrorName(self, error, result):
        _put(c_void_p, result, self.cudaGetErrorName(error))

    def cudaDriverGetVersion(self, result):
        _put(c_int, result, self.version)

    cudaGetErrorString, cuGetErrorString = cudaGetErrorName, cuGetErrorName
    cudaRuntimeGetVersion = getLocalRuntimeVersion = cudaDriverGetVersion

    def cudaGetDeviceCount(self, result):
        _put(c_int, result, self.machine.gpus)

    def cudaGetDevice(self, result):
        _put(c_int, result, self._device)

    def cudaSetDevice(self, device):
        """Since CUDA 12 this makes a context."""
        return self._make_context(_int(device))

    def cuCtxGetCurrent(self, result):
        _put(c_void_p, result, 1 + getattr(self._thread, "device", -1))

    def cudaDeviceGetAttribute(self, result, attribute, device):
        major, minor = divmod(self.machine.architecture, 10)
        known = {
            10: 32,
            16: self.machine.multiprocessors,
            75: major,
            76: minor,
            81: 2**16,
        }  # by cudaDeviceAttr
        _put(c_int, result, known.get(_int(attribute), 0))

    def cudaGetDeviceProperties(self, result, device):
        ctypes.memmove(result, b"PTX interpreter".ljust(256, b"\0"), 256)  # the name comes first

    def cudaDeviceGetPCIBusId(self, result, size, device):
        ctypes.memmove(result, b"0000:%02X:00.0\0" % _int(device), 13)

    def cudaMemGetInfo(self, free, total):
        _put(c_size_t, free, self._free_bytes())
        _put(c_size_t, total, self.machine.memory)
        return self._make_context(self._device)

    def cudaMalloc(self, result, size):
        if error := self._make_context(self._device):
            return error
        if size > self._free_bytes():
            return OUT_OF_MEMORY
        room = np.full(size + _ALIGNMENT, _POISON, np.uint8)
        block = room[-room.ctypes.data % _ALIGNMENT :][:size]
        self._blocks[block.ctypes.data] = block, self._device
        _put(c_void_p, result, block.ctypes.data)

    def cudaFree(self, address):
        if not address:
            return self._make_context(self._device)
        del self._blocks[address]

    def cudaHostAlloc(self, result, size):
        self._host_blocks.append(np.empty(size, np.uint8))
        _put(c_void_p, result, self._host_blocks[-1].ctypes.data)

    def cudaPointerGetAttributes(self, result, address):
        ctypes.memset(result, 0, 24)
        for start, (block, device) in list(self._blocks.items()):
            if start <= address < start + len(block):
                (c_int * 2).from_address(result)[:] = 2, device  # cudaMemoryTypeDevice
                _put(c_void_p, result + 8, address)

    def cudaMemcpy(self, target, source, size):
        ctypes.memmove(target, source, size)
        return self._make_context(self._device)

    def cudaMemset(self, target, value, size):
        ctypes.memset(target, _int(value), size)
        return self._make_context(self._device)

    cudaMemcpyAsync, cudaMemsetAsync = cudaMemcpy, cudaMemset

    def cudaStreamCreateWithPriority(self, result):
        self._new(result, self._device)
        return self._make_context(self._device)

    def cudaStreamIsCapturing(self, stream, result):
        _put(c_int, result, 0)

    def cuModuleLoadData(self, result, image):
        text = c_char_p(image).value.decode()
        text = ptx.counted(text, self.totals.ctypes.data) if self.machine.counting else text
        self._new(result, self._device, ptx.respelled(text))
        return self._make_context(self._device)

    def cuModuleGetFunction(self, result, module, name):
        (device, text), kernel = self._objects[module], c_char_p(name).value.decode()
        if interpreter.parameter_count(text, kernel) is None:
            return NOT_FOUND
        self._new(result, device, text, kernel)

    def cuLaunchKernel(self, function, x, y, z, width, height, depth, shared_bytes, stream, arguments):
        device, text, kernel = self._objects[function]
        if device != self._device or self._objects.get(stream, (device,)) != (device,):
            return BAD_HANDLE
        self.launches.append((kernel, device))
        interpreter.interpret(
            text, kernel, map(_int, (x, y, z)), map(_int, (width, height, depth)), arguments
        )


def _callback(driver, name):
    def unsupported():
        raise NotImplementedError(f"the stand-in driver has no {name}")

    method = (lambda: None) if name in _NOTHING_TO_DO.split() else getattr(driver, name, unsupported)

    def call(*arguments):
        try:
            return method(*arguments) or 0
        except Exception:
            traceback.print_exc()
            return UNSUPPORTED if method is unsupported else FAILED

    return ctypes.CFUNCTYPE(c_size_t, *[c_size_t] * len(inspect.signature(method).parameters))(call)


installed = None
_callbacks = []


def install(machine):
    """Once in a process, before CuPy is imported."""
    global installed
    from cuda import bindings
    from cuda.bindings import cydriver, cyruntime

    os.environ["CUPY_COMPILE_WITH_PTX"] = "1"
    major, minor = map(int, bindings.__version__.split(".")[:2])
    find_nvrtc(major)  # once loaded it is the one that CuPy takes; otherwise that is the newest installed
    installed = Driver(machine, 1000 * major + 10 * minor)
    for name, capsule in (cydriver.__pyx_capi__ | cyruntime.__pyx_capi__).items():
        _callbacks.append(_callback(installed, name))
        ctypes.pythonapi.PyCapsule_SetPointer(ctypes.py_object(capsule), _callbacks[-1])
