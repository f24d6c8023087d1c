import os
import signal
import sys
import threading

import pytest

from sagnac.source.limits import with_deep_stack

pytestmark = pytest.mark.main_thread


def depth(n: int) -> int:
    return 0 if n == 0 else 1 + depth(n - 1)


def test_recursion_goes_deep_and_the_limit_comes_back() -> None:
    before = sys.getrecursionlimit()
    assert with_deep_stack(depth, 190_000) == 190_000
    assert sys.getrecursionlimit() == before


def test_recursion_through_c_goes_deep_too() -> None:
    def through_sum(n: int) -> int:
        return n and 1 + sum(through_sum(k) for k in (n - 1,))

    assert with_deep_stack(through_sum, 30_000) == 30_000


def test_endless_recursion_is_an_exception_not_a_crash() -> None:
    def endless(n: int) -> int:
        return sum(endless(k) for k in (n,))

    with pytest.raises(RecursionError):
        with_deep_stack(endless, 0)


def test_inner_calls_stay_on_the_same_thread() -> None:
    outer, inner = with_deep_stack(
        lambda: (threading.get_ident(), with_deep_stack(threading.get_ident))
    )
    assert outer == inner


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_the_work_and_reaches_the_caller() -> None:
    unwound = []

    def spin() -> None:
        try:
            os.kill(os.getpid(), signal.SIGINT)
            while True:
                depth(1)
        finally:
            unwound.append(True)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            with_deep_stack(spin)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert unwound
