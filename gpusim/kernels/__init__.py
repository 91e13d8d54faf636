"""The C++ kernels, the tables that they read, and their compilation."""
