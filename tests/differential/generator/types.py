"""The generator's own view of PascaLIGO types. They are interned by their spelling."""

from functools import cache, cached_property

ADDRESSES = (
    "tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx",
    "tz1gjaF81ZRRvdzjobyfVNsAeSC6PScjfQwN",
    "KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi",
)
_INCOMPARABLE = ("list", "set", "map", "big_map", "function", "operation")


class Type:
    """`labels` are a record's fields, a variant's constructors or a tuple's positions."""

    def __init__(self, kind, text, args=(), labels=()):
        self.kind, self.text, self.args, self.labels = kind, text, tuple(args), tuple(labels)
        self.comparable = kind not in _INCOMPARABLE and all(arg.comparable for arg in args)
        self.pushable = kind == "function" or (
            kind not in ("big_map", "operation") and all(arg.pushable for arg in args)
        )
        # The code of a function is the compiler's choice, so packing one has no single answer.
        self.is_data = self.pushable and kind != "function" and all(arg.is_data for arg in args)
        self.size = 1 + sum(arg.size for arg in args)

    def __str__(self):
        return self.text

    @cached_property
    def places(self) -> list[tuple[str, "Type"]]:
        """The path and type of this value and of each field within it."""
        found = [("", self)]
        if self.kind in ("record", "tuple"):
            for label, arg in zip(self.labels, self.args, strict=True):
                found += [(f".{label}{path}", inner) for path, inner in arg.places]
        return found

    @cached_property
    def paths_to(self) -> dict["Type", list[str]]:
        paths = {}
        for path, inner in self.places:
            paths.setdefault(inner, []).append(path)
        return paths

    @cached_property
    def simplest(self) -> str:
        """A small constant of this type."""
        if self.kind in _SIMPLEST:
            return _SIMPLEST[self.kind].replace("$", self.text)
        inner = [arg.simplest for arg in self.args]
        if self.kind == "function":
            return f"(function (const _ : {self.args[0]}) : {self.args[1]} is {inner[1]})"
        if self.kind == "variant":
            return (
                f"({self.labels[0]})" if self.args[0] is UNIT else f"{self.labels[0]} ({inner[0]})"
            )
        if self.kind == "tuple":
            return f"({', '.join(inner)})"
        return f"(record [{'; '.join(map('{} = {}'.format, self.labels, inner))}] : {self})"


_SIMPLEST = {
    "unit": "Unit",
    "bool": "False",
    "int": "0",
    "nat": "0n",
    "tez": "0mutez",
    "string": '""',
    "bytes": "0x00",
    "timestamp": "(0 : timestamp)",
    "address": f'("{ADDRESSES[0]}" : address)',
    "operation": "Tezos.set_delegate ((None : option (key_hash)))",
    "option": "(None : $)",
    "list": "(nil : $)",
    "set": "(set [] : $)",
    "map": "(map [] : $)",
    "big_map": "(big_map [] : $)",
}

UNIT, BOOL, INT, NAT, TEZ, STRING, BYTES, TIMESTAMP, ADDRESS, OPERATION = (
    Type(name, name) for name in list(_SIMPLEST)[:10]
)


@cache
def applied(kind: str, *args: Type) -> Type:
    return Type(kind, f"{kind} ({', '.join(map(str, args))})", args)


@cache
def tuple_of(*args: Type) -> Type:
    return Type("tuple", f"({' * '.join(map(str, args))})", args, map(str, range(len(args))))


@cache
def function(parameter: Type, result: Type) -> Type:
    return Type("function", f"({parameter} -> {result})", (parameter, result))


def option(item: Type) -> Type:
    return applied("option", item)


def forget_types() -> None:
    """Types are interned for one program, or a long run would hold on to them all."""
    for interning in (applied, tuple_of, function):
        interning.cache_clear()
