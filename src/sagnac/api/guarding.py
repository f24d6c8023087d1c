"""The boundary that every public function runs its stages behind."""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from sagnac.source.diagnostics import InternalError, Refusal
from sagnac.source.limits import with_deep_stack

_P = ParamSpec("_P")
_T = TypeVar("_T")


def guarded(function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """Call `function` on the deep stack. It then fails only by `Refusal` or `InternalError`.

    Failures of the caller's own streams (`OSError`) pass through.
    """
    try:
        return with_deep_stack(function, *args, **kwargs)
    except (Refusal, InternalError, OSError, UsageError):
        raise
    except RecursionError:
        raise Refusal.at(None, "the program is too deeply nested to process") from None
    except MemoryError:
        raise Refusal.at(None, "there is not enough memory to process the program") from None
    except Exception as error:
        raise InternalError(f"{type(error).__name__}: {error}") from error


class UsageError(ValueError):
    """The request is wrong, whatever the program says: the command line exits with 2."""
