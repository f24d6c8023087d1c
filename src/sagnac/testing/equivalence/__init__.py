"""Whether two contracts have one interface and behave alike. `compare.compare` is the way in."""
