"""The flow form: the core as the optimiser and the code generator see it.

Every value is defined once and has a Michelson type, so records are already binary pairs.
Assignment is gone: a branch or loop lists the values that it produces or carries. Functions are
closed. Constants, pairs, their halves and constructors are not steps but descriptions
(`values`), so taking apart what was just put together costs nothing and needs no pass.
"""
