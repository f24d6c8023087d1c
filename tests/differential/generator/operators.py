"""PascaLIGO's operators and library, by the type of what they give.

A form is a template and the types of its operands. A form that `may_fail` is drawn less often.
"""

from typing import NamedTuple

from tests.differential.generator.types import (
    ADDRESS,
    BOOL,
    BYTES,
    INT,
    NAT,
    OPERATION,
    STRING,
    TEZ,
    TIMESTAMP,
    UNIT,
    Type,
    applied,
    function,
    option,
    tuple_of,
)


class Form(NamedTuple):
    template: str
    operands: tuple[Type, ...]
    may_fail: bool


def _safe(template, *operands):
    return Form(template, operands, False)


def _risky(template, *operands):
    return Form(template, operands, True)


_SCALAR_FORMS = {
    UNIT: [_risky("assert ($)", BOOL), _risky("assert_some (is_nat ($))", INT)],
    BOOL: [
        _safe("($ and $)", BOOL, BOOL),
        _safe("($ or $)", BOOL, BOOL),
        _safe("(not $)", BOOL),
        *[_safe(f"($ {test} 0)", INT) for test in ("=", "<", ">=")],
        *[_safe(f"($ {test} $)", NAT, NAT) for test in ("<", "<=", ">")],
        _safe("(0 < $)", INT),
        *[_safe(f"($ {test})", NAT) for test in ("= 0n", "> 0n", "< 1n", ">= 0n")],
        *[_safe(f"(int ($) {test})", NAT) for test in ("< 2", ">= (-1)")],
        _safe("(int ($) <= int ($))", NAT, NAT),
        _safe("($ >= 1)", INT),
        _safe("($ <= 0mutez)", TEZ),
        _safe("($ = True)", BOOL),
        _safe("($ =/= $)", BOOL, BOOL),
        _safe("(not ($ or $))", BOOL, BOOL),
    ],
    INT: [
        *[_safe(f"($ {sign} $)", INT, INT) for sign in "+-+-"],
        _safe("($ + $)", NAT, INT),
        _safe("($ - $)", NAT, NAT),
        _safe("($ - $)", INT, NAT),
        _safe("($ - $)", TIMESTAMP, TIMESTAMP),
        _safe("($ + 1)", INT),
        _safe("(0 - $)", NAT),
        _safe("(int ($) - $)", NAT, NAT),
        _safe("($ * int ($ mod 3n))", INT, NAT),
        _safe("($ / 1)", INT),
        _safe("[%Michelson ({| { UNPAIR; SWAP; SUB } |} : int * nat -> int)] (($, $))", INT, NAT),
        _safe("($ * 3)", INT),
        _safe("($ * ($ mod 5))", INT, INT),
        _safe("($ / 2)", INT),
        _safe("($ / (-3))", INT),
        _safe("(- $)", INT),
        _safe("int ($)", NAT),
        _risky("($ / $)", INT, INT),
        _risky("($ / $)", INT, NAT),
    ],
    NAT: [
        *[_safe("($ + $)", NAT, NAT)] * 3,
        _safe("(($ mod 4n) * $)", NAT, NAT),
        _safe("abs ($)", INT),
        _safe("abs (int ($))", NAT),
        _safe("($ mod 1n)", NAT),
        _risky(
            "[%Michelson ({| { ISNAT; IF_NONE { UNIT; FAILWITH } {} } |} : int -> nat)] ($)", INT
        ),
        _safe("abs ($ - $)", NAT, NAT),
        _safe("($ mod 3)", INT),
        _safe("($ / 2n)", NAT),
        _safe("($ / 1mutez)", TEZ),
        _safe("String.length ($)", STRING),
        _safe("Bytes.length ($)", BYTES),
        *[_safe(f"Bitwise.{name} ($, $)", NAT, NAT) for name in ("and", "or", "xor")],
        _safe("Tezos.get_level ()"),
        _risky("($ mod $)", INT, INT),
        _risky("($ / $)", NAT, NAT),
        _risky("($ / $)", TEZ, TEZ),
        _risky("Bitwise.shift_left ($, $)", NAT, NAT),
        _risky("Bitwise.shift_right ($, $)", NAT, NAT),
    ],
    TEZ: [
        *[_safe("($ + $)", TEZ, TEZ)] * 3,
        _safe("($ * $)", NAT, TEZ),
        _safe("($ * $)", TEZ, NAT),
        _safe("($ * 1mutez)", NAT),
        _safe("($ / 2n)", TEZ),
        _safe("Tezos.get_amount ()"),
        _safe("Tezos.get_balance ()"),
        _risky("($ / $)", TEZ, NAT),
        _risky("($ mod $)", TEZ, TEZ),
    ],
    STRING: [
        *[_safe("($ ^ $)", STRING, STRING)] * 2,
        _risky("String.sub ($, 1n, $)", NAT, STRING),
    ],
    BYTES: [
        _safe("Bytes.concat ($, $)", BYTES, BYTES),
        _safe("Crypto.blake2b ($)", BYTES),
        _safe("Crypto.sha256 ($)", BYTES),
        _risky("Bytes.sub (0n, $, $)", NAT, BYTES),
    ],
    TIMESTAMP: [
        _safe("($ + $)", TIMESTAMP, INT),
        _safe("($ - $)", TIMESTAMP, INT),
        _safe("Tezos.get_now ()"),
    ],
    ADDRESS: [_safe(f"Tezos.get_{who} ()") for who in ("sender", "source", "self_address")],
    OPERATION: [
        _safe(
            "Tezos.transaction (Unit, $,"
            " case (Tezos.get_contract_opt ($) : option (contract (unit)))"
            ' of [ Some (c) -> c | None -> (failwith ("no contract") : contract (unit)) ])',
            TEZ,
            ADDRESS,
        ),
    ],
}

FALLIBLE = [
    ("($ + $)", TEZ, TEZ),
    ("($ * $)", TEZ, NAT),
    ("(0mutez * $)", NAT),
    ("(1 / $)", INT),
    ("Bitwise.shift_left (1n, $ * 100n)", NAT),
    ("Option.unopt (is_nat ($))", INT),
]


def forms_giving(type_: Type, pool: list[Type]) -> list[Form]:
    """The forms whose result has this type and whose other types come from the pool."""
    forms = list(_SCALAR_FORMS.get(type_, ()))
    forms += _forms_on_own_type(type_)
    for other in pool:
        forms += _forms_on_data(type_, other) + _forms_on_collection(type_, other)
    return forms


def _forms_on_own_type(type_: Type) -> list[Form]:
    kind, args = type_.kind, type_.args
    if kind == "list":
        return [_safe("($ # $)", args[0], type_)] * 4
    if kind == "set":
        return [
            *[_safe("Set.add ($, $)", args[0], type_)] * 2,
            _safe("Set.remove ($, $)", args[0], type_),
            _safe("Set.update ($, $, $)", args[0], BOOL, type_),
        ]
    if kind in ("map", "big_map"):
        module, (key, value) = kind.capitalize(), args
        return [
            *[_safe(f"{module}.add ($, $, $)", key, value, type_)] * 2,
            _safe(f"{module}.remove ($, $)", key, type_),
            _safe(f"{module}.update ($, $, $)", key, option(value), type_),
            _safe(f"({module}.get_and_update ($, $, $)).1", key, option(value), type_),
        ]
    forms = []
    if kind == "option" and args[0].is_data:
        forms.append(_safe(f"(Bytes.unpack (Bytes.pack ($)) : {type_})", args[0]))
    if type_ is option(NAT):
        forms += [_safe("is_nat ($)", INT), _safe("is_nat ($ - $)", NAT, NAT)] * 2
    if type_ is option(TEZ):
        forms += [_safe("($ - $)", TEZ, TEZ)] * 4
    if type_ is option(tuple_of(INT, NAT)):
        forms += [_safe("ediv ($, $)", INT, INT)] * 4
    return forms


def _forms_on_data(type_: Type, other: Type) -> list[Form]:
    if type_ is BOOL and other.comparable:
        tests = ("=", "=/=", "<", ">=") if not other.args and other is not UNIT else ("=",)
        return [_safe(f"($ {test} $)", other, other) for test in tests]
    if type_ is BYTES and other.is_data:
        return [_safe("Bytes.pack ($)", other)]
    if type_ is OPERATION and other.is_data and other.size < 4:
        return [_safe('Tezos.emit ("%seen", $)', other)]
    if other.kind == "option" and other.args[0] is type_:
        return [_risky("Option.unopt ($)", other)]
    if other.kind == type_.kind == "option":
        return [_safe("Option.map ($, $)", function(other.args[0], type_.args[0]), other)]
    if other.kind == "function" and other.args[1] is type_:
        return [_safe("($) ($)", other, other.args[0])] * 3
    if other.kind in ("record", "tuple") and other is not type_:
        return [_safe(f"($){path}", other) for path in other.paths_to.get(type_, ())[:1]]
    return []


def _forms_on_collection(type_: Type, other: Type) -> list[Form]:
    kind, module = other.kind, other.kind.capitalize()
    if kind not in ("list", "set", "map", "big_map"):
        return []
    first, last = other.args[0], other.args[-1]
    item = tuple_of(first, last) if kind == "map" else first
    forms = []
    if type_ is BOOL and kind != "list":
        forms += [_safe(f"{module}.mem ($, $)", first, other)] * 3
    if kind in ("map", "big_map"):
        if type_ is option(last):
            forms += [_safe(f"{module}.find_opt ($, $)", first, other)] * 3
            forms.append(_safe(f"({module}.get_and_update ($, $, $)).0", first, type_, other))
        if type_ is last:
            forms.append(_risky(f"{module}.find ($, $)", first, other))
    if kind == "big_map":
        return forms
    if type_ is NAT:
        forms.append(_safe(f"{module}.size ($)", other))
    if type_ is UNIT:
        forms.append(_safe(f"{module}.iter ($, $)", function(item, UNIT), other))
    if kind == type_.kind == "list" or (kind == type_.kind == "map" and first is type_.args[0]):
        forms.append(_safe(f"{module}.map ($, $)", function(item, type_.args[-1]), other))
    if kind == "list" and type_ is option(first):
        forms.append(_safe("List.head_opt ($)", other))
    if kind == "list" and type_ is option(other):
        forms.append(_safe("List.tail_opt ($)", other))
    if type_ in (INT, NAT, STRING) or type_.kind in ("list", "map", "record"):
        step = function(tuple_of(type_, item), type_)
        forms.append(_safe(f"{module}.fold ($, $, $)", step, other, type_))
        if kind == "list" and type_.kind == "list":
            step = function(tuple_of(item, type_), type_)
            forms.append(_safe("List.fold_right ($, $, $)", step, other, type_))
    return forms


def always_useful() -> list[Type]:
    """Types that only the library makes, and that a `case` may take apart."""
    return [option(NAT), option(TEZ), option(tuple_of(INT, NAT)), applied("list", INT)]
