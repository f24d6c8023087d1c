"""An offline chain for testing contracts, and the comparison of two contracts."""
