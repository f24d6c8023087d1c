"""The core's small-step rules, executable: the reference that the back end answers to.

`running.evaluate` gives a term's value and `tracing.trace` shows how. The rules are stated in
docs/semantics.md. Nothing here is shared with the optimiser or the code generator.
"""
