"""What the chain needs from the compiler, which lies in a layer above it."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

from sagnac.michelson.micheline import Node, Seq


@runtime_checkable
class Compiled(Protocol):
    @property
    def script(self) -> Seq: ...

    def unoptimised_script(self) -> Seq | None: ...

    def initial_storage(self) -> Node | None: ...


Compiler = Callable[..., Compiled]


def default_compiler(path: str | os.PathLike[str], main: str | None, **options: Any) -> Compiled:
    import sagnac

    return sagnac.compile_file(path, main, **options)
