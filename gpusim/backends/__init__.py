"""The back ends: cupy, native and numpy, behind one protocol."""
