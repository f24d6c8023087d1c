"""Resolves names and infers types, and notes both on the syntax tree."""
