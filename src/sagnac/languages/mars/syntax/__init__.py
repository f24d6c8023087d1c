"""Text to tree: tokens, layout and the grammar."""
