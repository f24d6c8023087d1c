"""Names, types, completeness and flow. The checker writes what it finds into the tree."""
