"""Archetype 1.5.3: `syntax` reads it, `checking` types it and `lowering` turns it into core."""
