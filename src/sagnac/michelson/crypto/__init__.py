"""Hashes, signatures and BLS12-381. Each library is imported on first use."""
