"""CRC-aided list decoding."""
