"""Constructors: ways to rank a polar code's subchannels."""
