"""Typed model to core.

`sections` rewrites an entry's sections and transitions as plain instructions, and `constants` works
out first values; both go from model to model. `assets` and `asset_queries` turn assets into the
maps of `maps` and into records. `expressions` sends every other node to its rule, and `contracts`
puts the pieces together.
"""
