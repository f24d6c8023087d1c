"""The surroundings of a contract that runs alone, with stand-ins for the contracts it calls.

A stand-in's answer depends only on a seed and on the question, so two scripts that ask the same
thing get the same answer, in any order and in any process.
"""

from __future__ import annotations

from functools import lru_cache
from random import Random

from sagnac.michelson.chain import Account, Answer, Chain
from sagnac.michelson.crypto.hashes import blake2b
from sagnac.michelson.crypto.signatures import check_signature
from sagnac.michelson.domain import Address
from sagnac.michelson.types import Type
from sagnac.michelson.unparse import pack
from sagnac.michelson.values import Value
from sagnac.testing import accounts
from sagnac.testing.generation import USERS, Generator, inhabited
from sagnac.testing.places import holds

_ORIGINATED = 1
_is_signed = lru_cache(maxsize=1024)(check_signature)


class StandIns(Chain):
    """With no `seed` there are no other contracts. Under seed 0 every one that is asked for exists;
    under any other, three in four do.
    """

    seed: int | None = None

    def _stands_in(self, destination: bytes) -> bool:
        unknown = destination[0] == _ORIGINATED and destination not in self.accounts
        return unknown and self.seed is not None

    def find_contract(self, address: Address, wanted: Type) -> Address | None:
        if not self._stands_in(address[0]):
            return super().find_contract(address, wanted)
        return address if _exists(self.seed, *address, wanted) else None

    def find_view(
        self, destination: bytes, name: str, argument: Value, takes: Type, gives: Type
    ) -> Account | Answer | None:
        if not self._stands_in(destination):
            return super().find_view(destination, name, argument, takes, gives)
        if not (_exists(self.seed, destination, name, takes, gives) and inhabited(gives)):
            return None
        # A lambda's text may differ between scripts that behave alike.
        asked = b"" if holds(takes, "lambda") else pack(argument, takes)
        return _answer(gives, self.seed, destination, name, takes, asked)

    def voting_power(self, key_hash: bytes) -> int:
        if self.seed is None:
            return super().voting_power(key_hash)
        return _digest(self.seed, key_hash)[0] * 10**9

    def check_signature(self, key: bytes, signature: bytes, message: bytes) -> bool:
        if self.seed is not None and signature == _stand_in_signature(key, message):
            return True
        return _is_signed(key, signature, message)


def signature_for(key: bytes, message: bytes) -> bytes:
    """A real signature if the key is a test account's; otherwise one that only stand-ins accept."""
    for name in USERS:
        if accounts.key_of(name) == key:
            return accounts.signer_of(name).sign(message)
    return _stand_in_signature(key, message)


def _stand_in_signature(key: bytes, message: bytes) -> bytes:
    return blake2b(key + message, 64)


def _digest(*question: object) -> bytes:
    return blake2b(repr(question).encode())


@lru_cache(maxsize=4096)
def _exists(seed: int | None, *question: object) -> bool:
    return not seed or _digest(seed, *question)[0] >= 64


@lru_cache(maxsize=4096)
def _answer(type_: Type, *question: object) -> Answer:
    return Answer(Generator(Random(_digest(type_, *question))).value(type_))
