"""Typed model to core.

`sections` rewrites an entry's sections and transitions as plain instructions, and `constants` works
out first values; both go from model to model. The `asset` files turn assets into records and into
the maps of `maps`. Every other node has its rule in the file for its kind, and `contracts` puts
the pieces together.
"""
