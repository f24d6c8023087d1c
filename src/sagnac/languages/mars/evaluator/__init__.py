"""Runs checked programs, by translating them to Python code."""
