"""The type checker. It counts the gas that the protocol charges for the same work."""
