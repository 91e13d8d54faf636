"""Density evolution for the min-sum decoder (Chisnevski, Tal and Shamai, arXiv:2501.13092)."""
