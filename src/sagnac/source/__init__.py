"""Source texts, places in them, diagnostics about them and the limits on them."""
