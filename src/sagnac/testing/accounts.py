"""Named accounts. A name always gives the same key, so these keys protect nothing."""

from __future__ import annotations

from functools import cache

from sagnac.michelson import domain
from sagnac.michelson.crypto.hashes import blake2b, hash_key
from sagnac.michelson.crypto.signatures import Signer


@cache
def _keys(name: str) -> tuple[Signer, bytes]:
    signer = Signer(blake2b(b"sagnac account " + name.encode()))
    return signer, signer.key


def signer_of(name: str) -> Signer:
    return _keys(name)[0]


def key_of(name: str) -> bytes:
    return _keys(name)[1]


def address_of(name: str) -> domain.Address:
    return domain.implicit_address(hash_key(key_of(name)))


class Account(str):
    """A user's account. It is the text of its own address, so it finds its entry in a map."""

    name: str

    def __new__(cls, name: str) -> Account:
        account = super().__new__(cls, domain.format_address(address_of(name)))
        account.name = name
        return account

    def __getnewargs__(self) -> tuple[str]:
        return (self.name,)

    @property
    def address(self) -> str:
        return str(self)

    @property
    def public_key(self) -> str:
        return domain.format_key(key_of(self.name))

    def sign(self, message: bytes) -> str:
        """The Ed25519 signature that `CHECK_SIGNATURE` accepts for this message."""
        return domain.format_signature(signer_of(self.name).sign(message))

    def __repr__(self) -> str:
        return f"Account({self.name!r})"
