"""Constructors that follow whole LLR distributions down the code tree."""
