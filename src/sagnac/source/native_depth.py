"""Lifts the second recursion limit of CPython 3.12 and 3.13.

Those two count calls that pass through C (a nested hash, a generator inside `sum`) against a fixed
allowance, as low as 1,500, whatever the size of the stack, and have no function to change it.
Earlier versions have only the usual limit, and later ones look at the real stack.
"""

from __future__ import annotations

import sys

# `py_recursion_remaining`, `py_recursion_limit` and `c_recursion_remaining` are consecutive
# integers near the start of `PyThreadState`, in the public header cpython/pystate.h.
_INTEGERS_SEARCHED = 24
_LARGEST_ALLOWANCE = 50_000


def allow_native_depth(depth: int) -> None:
    """For a new thread that has the stack for it. Does nothing unless it finds the counters."""
    if sys.implementation.name != "cpython" or sys.version_info[:2] not in ((3, 12), (3, 13)):
        return
    try:
        import ctypes
    except ImportError:
        return
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    state = (ctypes.c_int * _INTEGERS_SEARCHED).from_address(address)
    limit = sys.getrecursionlimit()
    for at in range(_INTEGERS_SEARCHED - 2):
        frames_left, frames, native_left = state[at : at + 3]
        if (
            frames == limit
            and 0 < limit - frames_left < 50
            and 0 < native_left < _LARGEST_ALLOWANCE
        ):
            state[at + 2] = depth
            return
