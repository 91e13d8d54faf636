"""What is sent: a folder for each code, with its encoder in NumPy and for the kernels."""
