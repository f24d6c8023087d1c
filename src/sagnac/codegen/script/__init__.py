"""Michelson-to-Michelson passes: the same behaviour in fewer bytes."""
