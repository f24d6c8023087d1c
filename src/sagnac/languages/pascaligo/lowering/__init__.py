"""From a checked syntax tree to core terms."""
