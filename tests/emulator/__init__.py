"""Runs the CUDA build of the kernels on the CPU: a SIMT emulator, and a stand-in for CuPy on top of it."""
