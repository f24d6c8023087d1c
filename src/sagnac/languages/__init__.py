"""The front ends: text in, core out."""
