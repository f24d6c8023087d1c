"""Michelson: its notations, types, type checker and machine. Import the module you need."""
