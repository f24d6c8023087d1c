"""Well-typed PascaLIGO contracts from a seed: `programs.generate`, and `code.shrink`."""
