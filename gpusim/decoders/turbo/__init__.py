"""Log-MAP decoding of the LTE turbo code."""
