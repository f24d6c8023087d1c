"""The stated limits on input, and a stack deep enough for any input within them."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import ParamSpec, TypeVar

from sagnac.source.diagnostics import Refusal
from sagnac.source.native_depth import allow_native_depth
from sagnac.source.text import Span

MAX_SOURCE_BYTES = 8 << 20
MAX_NESTING = 500
MAX_INCLUDE_DEPTH = 64
MAX_FRAMES = 200_000

# Address space, not memory: only the pages that are touched count.
_STACK_SIZES = (1 << 30, 255 << 20, 64 << 20)

_P = ParamSpec("_P")
_T = TypeVar("_T")


class BeyondLimit(Refusal):
    """The input is well formed, but passes a limit of this toolchain or of the protocol."""


def too_deep(span: Span | None) -> Refusal:
    """The refusal for a parser to raise when it passes `MAX_NESTING`."""
    return BeyondLimit.at(
        span,
        f"this is nested more than {MAX_NESTING} deep",
        "name the inner parts in declarations of their own",
    )


def with_deep_stack(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """Call `function` where it may recurse `MAX_FRAMES` deep.

    Only a new thread can be given a larger stack, so the outermost call starts one and waits for
    it. Calls from within it are plain calls. Ctrl-C reaches `function` as usual. Integers of any
    length convert to and from text meanwhile, as Michelson's are unbounded.
    """
    with _RAISED_LIMIT:
        if isinstance(threading.current_thread(), _DeepThread):
            return function(*args, **kwargs)
        results: list[_T] = []
        _DeepThread(lambda: results.append(function(*args, **kwargs))).complete()
        return results[0]


class _RaisedLimit:
    """Python's limits belong to the process: the last user to leave puts them back."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.found: list[tuple[int, int]] = []

    def __enter__(self) -> None:
        with self.lock:
            frames = sys.getrecursionlimit()
            self.found.append((frames, sys.get_int_max_str_digits()))
            sys.set_int_max_str_digits(0)
            if frames < MAX_FRAMES:
                sys.setrecursionlimit(MAX_FRAMES)

    def __exit__(self, *_: object) -> None:
        with self.lock:
            frames, digits = self.found.pop()
            sys.set_int_max_str_digits(digits)
            if frames < MAX_FRAMES:
                sys.setrecursionlimit(frames)


_RAISED_LIMIT = _RaisedLimit()


class _DeepThread(threading.Thread):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(name="sagnac", daemon=True)
        self.work = work
        self.context = copy_context()
        self.error: BaseException | None = None
        self.finished = threading.Event()
        self.is_large = True

    def run(self) -> None:
        try:
            if self.is_large:
                allow_native_depth(MAX_FRAMES)
            self.context.run(self.work)
        except BaseException as error:
            self.error = error
        finally:
            self.finished.set()

    def complete(self) -> None:
        """Do the work, and raise here whatever it raised."""
        try:
            self._start_with_large_stack()
            # Windows interrupts only a wait that has a timeout.
            while not self.finished.wait(0.25):
                pass
        except BaseException:
            self._interrupt()
            raise
        if self.error is not None:
            raise self.error

    def _start_with_large_stack(self) -> None:
        with _RAISED_LIMIT.lock:
            usual = threading.stack_size()
            try:
                for size in _STACK_SIZES:
                    try:
                        threading.stack_size(size)
                        self.start()
                    except (ValueError, RuntimeError):
                        continue
                    return
            finally:
                threading.stack_size(usual)
        self.is_large = False
        self.start()

    def _interrupt(self) -> None:
        """Signals reach only the main thread, so hand this one on and let the work unwind."""
        import ctypes

        if self.ident is None or self.finished.is_set():
            return
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.ident), ctypes.py_object(KeyboardInterrupt)
        )
        # Work that is blocked in a system call cannot notice, and is left behind.
        self.finished.wait(2)
