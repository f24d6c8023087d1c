"""Values as LIGO's `run` commands print them: `( LIST_EMPTY() , record[a -> +1] )`."""

from __future__ import annotations

from collections.abc import Sequence

from sagnac.core.layout import encode
from sagnac.core.terms import Build, Collection, Construct, Literal, Mapping, Term
from sagnac.core.types import Product, Variant
from sagnac.michelson.micheline import String
from sagnac.michelson.printer import to_line

_SPELLINGS = {
    "nat": "+{}",
    "timestamp": "+{}",
    "mutez": "{}mutez",
    "address": '@"{}"',
    "key": "key {}",
    "key_hash": "key_hash {}",
    "signature": "Signature {}",
    "chain_id": "Chain_id {}",
    "bool": "{}(unit)",
    "unit": "unit",
}


def show(value: Term) -> str:
    type_ = value.type
    match value:
        case Literal(value=bytes() as data):
            return f"0x{data.hex()}" if type_.name == "bytes" else f"{type_.name} 0x{data.hex()}"
        case Literal(value=str() as text) if type_.name == "string":
            return to_line(String(text))
        case Literal():
            return _SPELLINGS.get(type_.name, "{}").format(value.value)
        case Build() if isinstance(type_, Product):
            if type_.is_tuple:
                return f"( {' , '.join(show(field) for _, field in value.fields)} )"
            fields = sorted((type_.names[index], show(field)) for index, field in value.fields)
            return f"record[{' , '.join(f'{name} -> {field}' for name, field in fields)}]"
        case Construct() if isinstance(type_, Variant):
            return f"{type_.names[value.index]}({show(value.payload)})"
        case Construct():
            return f"SOME({show(value.payload)})" if value.index else "NONE()"
        case Collection() if type_.name == "list":
            return show_list([show(item) for item in value.items])
        case Collection():
            return _nested("SET_ADD", [show(item) for item in reversed(value.items)], "SET_EMPTY")
        case Mapping():
            entries = [f"{show(key)} , {show(item)}" for key, item in value.entries]
            return _nested("MAP_ADD", entries, f"{type_.name.upper()}_EMPTY")
    michelson = to_line(encode(value))
    return f"Operation({michelson})" if type_.name == "operation" else michelson


def show_list(items: Sequence[str]) -> str:
    return _nested("CONS", items, "LIST_EMPTY")


def _nested(adding: str, items: Sequence[str], empty: str) -> str:
    return "".join(f"{adding}({item} , " for item in items) + f"{empty}()" + ")" * len(items)
