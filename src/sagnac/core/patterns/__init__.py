"""One pattern compiler for every language.

`shapes` is the language-neutral view of a pattern, `decision` builds the tree, `coverage` reads
completeness and redundancy off it, and `typed` does all three for the core's own patterns.
"""
