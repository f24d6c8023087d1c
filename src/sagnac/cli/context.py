"""The options that say what a running program can observe of the chain."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from sagnac.cli.parsing import Arguments, Parser
from sagnac.cli.tez import parse_tez
from sagnac.michelson import costs, domain

if TYPE_CHECKING:
    from sagnac.testing.calls import CallSettings


_MILLIGAS = 1000
_MOST_GAS = costs.GAS_LIMIT // _MILLIGAS


def add_context(parser: Parser) -> None:
    add = partial(parser.option, group="the context")
    tez, address = partial(add, value="TEZ", convert=parse_tez), partial(add, value="ADDRESS")
    tez("--amount", "sent with the call (default: 0)")
    tez("--balance", "held, amount included (default: the amount)")
    address("--sender", "the caller (default: the source)", convert=account)
    address("--source", "the user who signed (default: the sender, if a user)", convert=_user)
    address("--self", "the contract's own address", dest="self_address", convert=_contract)
    meaning = "RFC 3339, or seconds since 1970 (default: 0)"
    add("--now", meaning, value="TIME", convert=domain.parse_timestamp)
    add("--level", "the block's level (default: 1)", value="N", convert=whole_number(0))
    add("--chain-id", "as Net... (default: the main chain's)", value="ID", convert=_chain_id)
    meaning = f"at most, and by default, the protocol's {_MOST_GAS}"
    add("--gas-limit", meaning, value="GAS", convert=whole_number(0, _MOST_GAS))


def settings_from(arguments: Arguments) -> CallSettings:
    from sagnac.testing.calls import CallSettings

    given = {
        name: value
        for name in CallSettings.__struct_fields__
        if (value := getattr(arguments, name, None)) is not None
    }
    if "gas_limit" in given:
        given["gas_limit"] *= _MILLIGAS
    return CallSettings(**given)


def whole_number(least: int, most: int | None = None) -> Callable[[str], int]:
    def parse(text: str) -> int:
        digits = text.replace("_", "")
        if not (digits.isascii() and digits.isdigit() and least <= int(digits)):
            raise ValueError(f"write a whole number of {least} or more, in digits")
        if most is not None and int(digits) > most:
            raise ValueError(f"it is at most {most}")
        return int(digits)

    return parse


def account(text: str) -> str:
    if domain.parse_address(text)[1] != "default":
        raise ValueError("it must not name an entrypoint")
    return text


def _user(text: str) -> str:
    if not domain.is_implicit(domain.parse_address(account(text))):
        raise ValueError("it must start with `tz`")
    return text


def _contract(text: str) -> str:
    if not account(text).startswith("KT1"):
        raise ValueError("it must start with `KT1`")
    return text


def _chain_id(text: str) -> str:
    domain.parse_chain_id(text)
    return text
