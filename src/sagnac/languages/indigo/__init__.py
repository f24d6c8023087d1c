"""Indigo: contracts written in Python. The file is run, then its functions are translated."""
