"""The options that say what a running program can observe of the chain."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from sagnac.cli.parsing import Parser, unshield
from sagnac.cli.tez import parse_tez
from sagnac.michelson import costs, domain

if TYPE_CHECKING:
    from sagnac.testing.calls import CallSettings

_T = TypeVar("_T")

_MILLIGAS = 1000
_MOST_GAS = costs.GAS_LIMIT // _MILLIGAS


def add_context(parser: Parser) -> None:
    add = parser.add_argument_group("the context").add_argument
    add("--amount", metavar="TEZ", type=TEZ, help="sent with the call (default: 0)")
    add("--balance", metavar="TEZ", type=TEZ, help="held, amount included (default: the amount)")
    add("--sender", metavar="ADDRESS", type=ADDRESS, help="the caller (default: the source)")
    add(
        "--source",
        metavar="ADDRESS",
        type=converter("a user's address", _user),
        help="the user who signed (default: the sender, if that is a user)",
    )
    add(
        "--self",
        dest="self_address",
        metavar="ADDRESS",
        type=converter("a contract's address", _contract),
        help="the contract's own address",
    )
    add("--now", metavar="TIME", type=TIME, help="RFC 3339, or seconds since 1970 (default: 0)")
    add("--level", metavar="N", type=whole_number(0), help="the block's level (default: 1)")
    add(
        "--chain-id",
        metavar="ID",
        type=converter("a chain id", _chain_id),
        help="as Net... (default: the main chain's)",
    )
    add(
        "--gas-limit",
        metavar="GAS",
        type=whole_number(0, _MOST_GAS),
        help=f"at most, and by default, the protocol's {_MOST_GAS}",
    )


def settings_from(arguments: Namespace) -> CallSettings:
    from sagnac.testing.calls import CallSettings

    given = {
        name: value
        for name in CallSettings.__struct_fields__
        if (value := getattr(arguments, name, None)) is not None
    }
    if "gas_limit" in given:
        given["gas_limit"] *= _MILLIGAS
    return CallSettings(**given)


def converter(what: str, parse: Callable[[str], _T]) -> Callable[[str], _T]:
    """An option's type, from a function that raises `ValueError` with the reason."""

    def convert(word: str) -> _T:
        try:
            return parse(unshield(word))
        except ValueError as error:
            raise ArgumentTypeError(f"`{unshield(word)}` is not {what}: {error}") from None

    return convert


def whole_number(least: int, most: int | None = None) -> Callable[[str], int]:
    def parse(text: str) -> int:
        digits = text.replace("_", "")
        if not (digits.isascii() and digits.isdigit() and least <= int(digits)):
            raise ValueError(f"write a whole number of {least} or more, in digits")
        if most is not None and int(digits) > most:
            raise ValueError(f"it is at most {most}")
        return int(digits)

    return converter("allowed", parse)


def _account(text: str) -> str:
    if domain.parse_address(text)[1] != "default":
        raise ValueError("it must not name an entrypoint")
    return text


def _user(text: str) -> str:
    if not domain.is_implicit(domain.parse_address(_account(text))):
        raise ValueError("it must start with `tz`")
    return text


def _contract(text: str) -> str:
    if not _account(text).startswith("KT1"):
        raise ValueError("it must start with `KT1`")
    return text


def _chain_id(text: str) -> str:
    domain.parse_chain_id(text)
    return text


ADDRESS = converter("an address", _account)
TIME = converter("a time", domain.parse_timestamp)
TEZ = converter("an amount", parse_tez)
