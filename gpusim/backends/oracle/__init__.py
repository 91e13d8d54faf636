"""The numpy back end: textbook algorithms, a frame to a row, sharing no logic with the kernels."""
