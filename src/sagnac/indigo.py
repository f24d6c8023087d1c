"""Indigo: Tezos contracts written in Python.

    @contract
    def counter(step: int, storage: int) -> int:
        return storage + step

    print_as_michelson(counter)

The bodies of a contract's functions are compiled from their source, and are never run by Python.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from sagnac.languages.indigo.declaring import (
    Contract,
    Error,
    Record,
    contract,
    entrypoint,
    function,
    view,
)
from sagnac.languages.indigo.library import (
    as_nat,
    blake2b,
    bytes_to_int,
    bytes_to_nat,
    call_view,
    chain,
    check_signature,
    create_contract,
    create_ticket,
    delegate_operation,
    ediv,
    emit,
    even,
    fail,
    hash_key,
    implicit_account,
    is_nat,
    join_tickets,
    keccak,
    new,
    non_zero,
    odd,
    own_entrypoint,
    pack,
    perform,
    read_ticket,
    replace,
    send,
    set_delegate,
    sha3,
    sha256,
    sha512,
    slice_of,
    split_ticket,
    to_bytes,
    transfer,
    transfer_operation,
    unpack,
    unwrap,
    update,
    voting_power,
)
from sagnac.languages.indigo.values import (
    BigMap,
    ContractRef,
    Operation,
    Ticket,
    Unit,
    address,
    chain_id,
    key,
    key_hash,
    mutez,
    nat,
    signature,
    tez,
    timestamp,
)
from sagnac.source.diagnostics import Refusal

if TYPE_CHECKING:
    from sagnac.api.compiled import Compiled

__all__ = [
    "BigMap",
    "Contract",
    "ContractRef",
    "Error",
    "Operation",
    "Record",
    "Ticket",
    "Unit",
    "address",
    "as_nat",
    "blake2b",
    "bytes_to_int",
    "bytes_to_nat",
    "call_view",
    "chain",
    "chain_id",
    "check_signature",
    "compile_contract",
    "contract",
    "create_contract",
    "create_ticket",
    "delegate_operation",
    "ediv",
    "emit",
    "entrypoint",
    "even",
    "fail",
    "function",
    "hash_key",
    "implicit_account",
    "is_nat",
    "join_tickets",
    "keccak",
    "key",
    "key_hash",
    "mutez",
    "nat",
    "new",
    "non_zero",
    "odd",
    "own_entrypoint",
    "pack",
    "perform",
    "print_as_michelson",
    "read_ticket",
    "replace",
    "save_as_michelson",
    "send",
    "set_delegate",
    "sha256",
    "sha3",
    "sha512",
    "signature",
    "slice_of",
    "split_ticket",
    "tez",
    "timestamp",
    "to_bytes",
    "transfer",
    "transfer_operation",
    "unpack",
    "unwrap",
    "update",
    "view",
    "voting_power",
]

_Definition: TypeAlias = type[Contract] | Callable[[Any, Any], Any]


def compile_contract(definition: _Definition, *, optimise: bool = True) -> Compiled:
    """Compiles a `Contract` class or a `@contract` function. Raises a `Refusal` if it is wrong."""
    from sagnac.api.compiled import Compiled
    from sagnac.api.guarding import guarded
    from sagnac.api.measuring import warn_if_too_large
    from sagnac.api.units import load
    from sagnac.languages.indigo.contracts import is_contract
    from sagnac.languages.indigo.frontend import LiveSource
    from sagnac.languages.options import Options

    if not is_contract(definition):
        hint = "give a subclass of `Contract` itself, or a function marked `@contract`"
        raise Refusal.at(None, "this is not a contract", hint)

    def compiled() -> Compiled:
        unit = load(LiveSource(definition), Options(language="indigo", optimise=optimise))
        warn_if_too_large(unit, unit.compile(None))
        return Compiled(unit, None)

    return guarded(compiled)


def print_as_michelson(definition: _Definition) -> None:
    """Prints the script, or what is wrong. Outside a prompt, an error then ends the program."""
    _deliver(definition, lambda script: print(script, end=""))


def save_as_michelson(definition: _Definition, path: str | os.PathLike[str]) -> None:
    """Like `print_as_michelson`, into a file. After an error the file is left as it was."""

    def write(script: str) -> None:
        try:
            with open(path, "w", encoding="ascii", newline="\n") as file:
                file.write(script)
        except OSError as error:
            raise Refusal.at(None, f"cannot write {os.fspath(path)}: {error.strerror}") from None

    _deliver(definition, write)


def _deliver(definition: _Definition, use: Callable[[str], None]) -> None:
    try:
        compiled = compile_contract(definition)
        for warning in compiled.diagnostics:
            print(warning, file=sys.stderr)
        use(compiled.text)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        if not hasattr(sys, "ps1"):
            raise SystemExit(1) from None
