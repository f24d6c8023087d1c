"""Mars: a small, strict, polymorphic language with its own evaluator."""
