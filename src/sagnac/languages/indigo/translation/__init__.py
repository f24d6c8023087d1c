"""From the syntax trees of Python functions to the core, checking types on the way."""
