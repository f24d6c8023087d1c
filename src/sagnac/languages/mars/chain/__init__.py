"""The part of Mars that exists on the chain, lowered to the core."""
