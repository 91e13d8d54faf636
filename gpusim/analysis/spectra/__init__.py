"""The light codewords of a polar code, and what they imply for its error rate."""
