"""Records declared like dataclasses, but cheap to declare: start-up defines over a hundred.

`dataclasses` compiles several methods for each class, and importing a library that does not
takes a fifth of a small compilation. Here one `__init__` is compiled for each number of fields,
and a class only renames its variables. `frozen` is enforced by the type checker alone. A module
that declares a `Struct` imports `annotations` from `__future__`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from types import CodeType, FunctionType
from typing import Any, ClassVar, TypeVar, dataclass_transform

T = TypeVar("T")

_REQUIRED: Any = object()


class _Factory:
    def __init__(self, make: Callable[[], Any]) -> None:
        self.make = make


def field(*, default_factory: Callable[[], T]) -> T:
    """A default that is made anew for each instance."""
    factory: Any = _Factory(default_factory)
    return factory  # type: ignore[no-any-return]


@cache
def _template(count: int, made: tuple[int, ...]) -> CodeType:
    """An `__init__` for fields f0, f1, …, of which those in `made` have a factory."""
    lines = [f"def __init__(self, {', '.join(f'f{i}' for i in range(count))}):", " pass"]
    for i in range(count):
        value = f"f{i}.make() if f{i}.__class__ is _Factory else f{i}" if i in made else f"f{i}"
        lines.append(f" self.f{i} = {value}")
    code: CodeType = compile("\n".join(lines), "<struct>", "exec").co_consts[0]
    return code


def _initialiser(name: str, defaults: dict[str, Any], positional: int) -> FunctionType:
    made = tuple([i for i, value in enumerate(defaults.values()) if isinstance(value, _Factory)])
    template = _template(len(defaults), made)
    renamed = {f"f{i}": key for i, key in enumerate(defaults)}
    code = template.replace(
        co_varnames=("_self", *defaults),
        co_names=tuple([renamed.get(key, key) for key in template.co_names]),
        co_argcount=1 + positional,
        co_kwonlyargcount=len(defaults) - positional,
        co_qualname=f"{name}.__init__",
    )
    function = FunctionType(code, {"_Factory": _Factory})
    fields = list(defaults.items())
    given = [value for _, value in fields[:positional] if value is not _REQUIRED]
    if any(value is _REQUIRED for _, value in fields[positional - len(given) : positional]):
        raise TypeError(f"in {name}, a field without a default follows one that has a default")
    function.__defaults__ = tuple(given)
    function.__kwdefaults__ = {
        k: value for k, value in fields[positional:] if value is not _REQUIRED
    }
    return function


def _equal(self: Struct, other: object) -> bool:
    if type(other) is not type(self) or not isinstance(other, Struct):
        return False
    return self is other or astuple(self) == astuple(other)


def _hash(self: Struct) -> int:
    return hash(astuple(self))


@dataclass_transform(field_specifiers=(field,))
class _Declaring(type):
    def __new__(
        cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any], **options: bool
    ) -> _Declaring:
        kw_only = options.pop("kw_only", False)
        parent = next((base for base in bases if isinstance(base, _Declaring)), None)
        options = getattr(parent, "_options", {"eq": True}) | options
        defaults = dict(getattr(parent, "_defaults", {}))
        annotations = namespace.get("__annotations__", {})
        own = [key for key, text in annotations.items() if not str(text).startswith("ClassVar")]
        namespace["__slots__"] = tuple([key for key in own if key not in defaults])
        for key in own:
            default = defaults[key] = namespace.pop(key, _REQUIRED)
            if isinstance(default, list | dict | set):
                defaults[key] = _Factory(default.copy)
        positional = (*getattr(parent, "__match_args__", ()), *(() if kw_only else own))
        defaults = dict.fromkeys(positional) | defaults
        positional = tuple(dict.fromkeys(positional))
        namespace["_options"], namespace["_defaults"] = options, defaults
        namespace["__struct_fields__"] = tuple(defaults)
        namespace["__match_args__"] = positional
        namespace["__init__"] = _initialiser(name, defaults, len(positional))
        if options["eq"] and parent is not None:
            namespace.setdefault("__eq__", _equal)
            namespace.setdefault("__hash__", _hash if options.get("frozen") else None)
        return super().__new__(cls, name, bases, namespace)


class Struct(metaclass=_Declaring):
    """Takes a dataclass's options `frozen`, `eq` and `kw_only`. The first two are inherited."""

    __struct_fields__: ClassVar[tuple[str, ...]]

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={value!r}" for key, value in asdict(self).items())
        return f"{type(self).__name__}({fields})"


S = TypeVar("S", bound=Struct)


def astuple(struct: Struct) -> tuple[Any, ...]:
    return tuple([getattr(struct, key) for key in struct.__struct_fields__])


def asdict(struct: Struct) -> dict[str, Any]:
    return {key: getattr(struct, key) for key in struct.__struct_fields__}


def replace(struct: S, /, **changes: Any) -> S:
    """A copy with some fields changed."""
    return type(struct)(**asdict(struct) | changes)
