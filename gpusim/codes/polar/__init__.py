"""The polar code, and the data around it that makes 5G's, PAC codes and any length."""

from gpusim.codes.polar.block import transform
from gpusim.codes.polar.code import MAX_LENGTH, PolarCode, check_payload

__all__ = ["MAX_LENGTH", "PolarCode", "check_payload", "transform"]
