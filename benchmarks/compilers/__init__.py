"""Sagnac against the compilers that it replaces. Run `python -m benchmarks.compilers --help`."""
