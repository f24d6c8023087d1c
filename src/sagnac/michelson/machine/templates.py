"""The Python expression and the gas of each instruction that maps operands to one result.

A row is (expression, fixed milligas, expression for the rest of the milligas). `{0}` is the top
operand, `t` is a temporary, and other names are those of `runtime.NAMES`.
"""

from __future__ import annotations

from sagnac.michelson.checker.typed import Instruction

Template = tuple[str, int, str]

_SIZE = "({0}.bit_length() + 7 >> 3)"
_HALF_SIZE = "{0}.bit_length() + 7 >> 4"
_HALF_LARGER = "(abs({0}) | abs({1})).bit_length() + 7 >> 4"
_HALF_LARGER_NAT = "({0} | {1}).bit_length() + 7 >> 4"
_HALF_SMALLER = "min({0}.bit_length(), {1}.bit_length()) + 7 >> 4"
_HALF_LONGER = "max(len({0}), len({1})) >> 1"
_SPONGE = "8 * len({0}) + (len({0}) >> 2)"
_SLICE = "({2}[{0} : {0} + {1}],) if {0} < len({2}) and {0} + {1} <= len({2}) else ()"

# Keys are the instruction and its operands' types. A missing key is tried again with `int` for
# `nat` and `timestamp`, then with the instruction alone.
_ROWS: dict[str, Template] = {
    "UNIT": ("()", 10, ""),
    "NONE": ("()", 10, ""),
    "NIL": ("()", 10, ""),
    "SOME": ("({0},)", 10, ""),
    "LEFT": ("(0, {0})", 10, ""),
    "RIGHT": ("(1, {0})", 10, ""),
    "CAR": ("{0}[0]", 10, ""),
    "CDR": ("{0}[1]", 10, ""),
    "CONS": ("({0}, {1}, {1}[2] + 1 if {1} else 1)", 10, ""),
    "EMPTY_SET": ("EMPTY_MAP", 300, ""),
    "EMPTY_MAP": ("EMPTY_MAP", 300, ""),
    "EMPTY_BIG_MAP": ("BigMap()", 300, ""),
    "SIZE list": ("{0}[2] if {0} else 0", 10, ""),
    "SIZE string": ("len({0})", 15, ""),
    "SIZE bytes": ("len({0})", 10, ""),
    "SIZE": ("{0}.size", 10, ""),
    "EQ": ("{0} == 0", 10, ""),
    "NEQ": ("{0} != 0", 10, ""),
    "LT": ("{0} < 0", 10, ""),
    "GT": ("{0} > 0", 10, ""),
    "LE": ("{0} <= 0", 10, ""),
    "GE": ("{0} >= 0", 10, ""),
    # Numbers.
    "ADD nat nat": ("{0} + {1}", 35, _HALF_LARGER_NAT),
    "ADD int int": ("{0} + {1}", 35, _HALF_LARGER),
    "SUB int int": ("{0} - {1}", 35, _HALF_LARGER),
    "MUL int int": ("{0} * {1}", 55, "product_cost({0}, {1})"),
    "EDIV int int": ("divide({0}, {1})", 150, "division_cost({0}, {1})"),
    "NEG int": ("-{0}", 25, _HALF_SIZE),
    "ABS": ("abs({0})", 20, _HALF_SIZE),
    "ISNAT": ("({0},) if {0} >= 0 else ()", 10, ""),
    "INT nat": ("{0}", 10, ""),
    "ADD mutez mutez": ("t if (t := {0} + {1}) <= MAX_MUTEZ else mutez_overflow()", 20, ""),
    "SUB mutez mutez": ("{0} - {1} if {0} >= {1} else mutez_underflow({0}, {1})", 20, ""),
    "SUB_MUTEZ": ("({0} - {1},) if {0} >= {1} else ()", 15, ""),
    "MUL mutez nat": ("scale_mutez({0}, {1})", 50, ""),
    "MUL nat mutez": ("scale_mutez({1}, {0})", 50, ""),
    "EDIV mutez nat": ("divide({0}, {1})", 70, ""),
    "EDIV mutez mutez": ("divide({0}, {1})", 80, ""),
    # Bits.
    "AND bool bool": ("{0} and {1}", 10, ""),
    "OR bool bool": ("{0} or {1}", 10, ""),
    "XOR bool bool": ("{0} != {1}", 15, ""),
    "NOT bool": ("not {0}", 10, ""),
    "AND int int": ("{0} & {1}", 35, _HALF_SMALLER),
    "OR nat nat": ("{0} | {1}", 35, _HALF_LARGER_NAT),
    "XOR nat nat": ("{0} ^ {1}", 35, _HALF_LARGER_NAT),
    "NOT int": ("~{0}", 25, _HALF_SIZE),
    "LSL nat nat": ("{0} << {1} if {1} <= 256 else shift_overflow(256)", 128, _HALF_SIZE),
    "LSR nat nat": ("{0} >> {1} if {1} <= 256 else shift_overflow(256)", 45, _HALF_SIZE),
    # Strings and bytes.
    "AND bytes bytes": ("and_bytes({0}, {1})", 35, "min(len({0}), len({1})) >> 1"),
    "OR bytes bytes": ("or_bytes({0}, {1})", 35, _HALF_LONGER),
    "XOR bytes bytes": ("xor_bytes({0}, {1})", 40, _HALF_LONGER),
    "NOT bytes": ("not_bytes({0})", 30, "len({0}) >> 1"),
    "LSL bytes nat": (
        "shift_bytes_left({0}, {1})",
        65,
        "(len({0}) >> 1) + (len({0}) >> 2) + ({1} >> 4)",
    ),
    "LSR bytes nat": (
        "shift_bytes_right({0}, {1})",
        55,
        "((t := max(len({0}) - ({1} >> 3), 0)) >> 1) + (t >> 2)",
    ),
    "BYTES nat": ("nat_to_bytes({0})", 75, f"3 * {_SIZE}"),
    "BYTES int": ("int_to_bytes({0})", 90, f"3 * {_SIZE}"),
    "NAT": ("int.from_bytes({0})", 45, "5 * len({0}) >> 1"),
    "INT bytes": ("int.from_bytes({0}, signed=True)", 20, "5 * len({0}) >> 1"),
    "CONCAT": ("{0} + {1}", 45, "len({0}) + len({1}) >> 1"),
    "SLICE": (_SLICE, 25, "len({2}) >> 1"),
    # Cryptography.
    "BLAKE2B": ("hashes().blake2b({0})", 430, "9 * len({0}) >> 3"),
    "SHA256": ("hashes().sha256({0})", 600, "(9 * len({0}) >> 1) + (len({0}) >> 2)"),
    "SHA512": ("hashes().sha512({0})", 680, "3 * len({0})"),
    "SHA3": ("hashes().sha3({0})", 1350, _SPONGE),
    "KECCAK": ("hashes().keccak({0})", 1350, _SPONGE),
    "HASH_KEY": ("hashes().hash_key({0})", 605, ""),
    "CHECK_SIGNATURE": (
        "run.context.chain.check_signature({0}, {1}, {2})",
        0,
        "signature_cost({0}, {2})",
    ),
    "ADD g1 g1": ("bls().add({0}, {1})", 900, ""),
    "ADD g2 g2": ("bls().add({0}, {1})", 2470, ""),
    "ADD fr fr": ("({0} + {1}) % FR_ORDER", 30, ""),
    "MUL g1 fr": ("bls().multiply({0}, {1})", 103_000, ""),
    "MUL g2 fr": ("bls().multiply({0}, {1})", 220_000, ""),
    "MUL fr fr": ("{0} * {1} % FR_ORDER", 45, ""),
    "MUL int fr": ("{0} * {1} % FR_ORDER", 265, "17 * ({0}.bit_length() + 7 >> 3) >> 4"),
    "MUL fr int": ("{0} * {1} % FR_ORDER", 265, "17 * ({1}.bit_length() + 7 >> 3) >> 4"),
    "NEG g1": ("bls().negate({0})", 50, ""),
    "NEG g2": ("bls().negate({0})", 70, ""),
    "NEG fr": ("-{0} % FR_ORDER", 30, ""),
    "INT fr": ("{0}", 115, ""),
    "PAIRING_CHECK": (
        "bls().pairing_check(list_items({0}))",
        450_000,
        "344064 * {0}[2] if {0} else 0",
    ),
    "SAPLING_EMPTY_STATE": ("SaplingState()", 300, ""),
    "SAPLING_VERIFY_UPDATE": ("unsupported('SAPLING_VERIFY_UPDATE')", 0, ""),
    "OPEN_CHEST": ("unsupported('OPEN_CHEST')", 0, ""),
    # Tickets.
    "TICKET": ("(Ticket(run.context.self_address, {0}, {1}),) if {1} else ()", 10, ""),
    "TICKET_DEPRECATED": ("old_ticket(run, {0}, {1})", 10, ""),
    "SPLIT_TICKET": (
        "split_ticket({0}, *{1})",
        40,
        "({1}[0] | {1}[1]).bit_length() + 7 >> 4",
    ),
    # The chain.
    "AMOUNT": ("run.context.amount", 10, ""),
    "BALANCE": ("run.context.balance", 10, ""),
    "SENDER": ("run.context.sender", 10, ""),
    "SOURCE": ("run.context.source", 10, ""),
    "SELF_ADDRESS": ("run.context.self_address", 10, ""),
    "NOW": ("run.context.now", 10, ""),
    "LEVEL": ("run.context.level", 10, ""),
    "CHAIN_ID": ("run.context.chain_id", 15, ""),
    "MIN_BLOCK_TIME": ("run.context.chain.min_block_time", 20, ""),
    "VOTING_POWER": ("run.context.chain.voting_power({0})", 640 + 220_016, ""),
    "TOTAL_VOTING_POWER": ("run.context.chain.total_voting_power", 450 + 210_016, ""),
    "ADDRESS": ("{0}", 10, ""),
    "IMPLICIT_ACCOUNT": ("(b'\\0' + {0}, 'default')", 10, ""),
    "IS_IMPLICIT_ACCOUNT": ("() if {0}[0][0] else ({0}[0][1:],)", 10, ""),
    "SET_DELEGATE": ("Delegation({0}[0] if {0} else None, run.next_nonce())", 60, ""),
}


def find(instruction: Instruction) -> Template:
    operands = instruction.before.split(instruction.operands)[0]
    names = [type_.name.removeprefix("bls12_381_") for type_ in operands]
    widened = ["int" if name in ("nat", "timestamp") else name for name in names]
    return (
        _ROWS.get(" ".join([instruction.name, *names]))
        or _ROWS.get(" ".join([instruction.name, *widened]))
        or _ROWS[instruction.name]
    )
