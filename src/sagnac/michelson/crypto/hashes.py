"""The hash functions of Michelson."""

import hashlib


def blake2b(data: bytes, size: int = 32) -> bytes:
    return hashlib.blake2b(data, digest_size=size).digest()


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def sha512(data: bytes) -> bytes:
    return hashlib.sha512(data).digest()


def sha3(data: bytes) -> bytes:
    return hashlib.sha3_256(data).digest()


def keccak(data: bytes) -> bytes:
    from Crypto.Hash import keccak

    return keccak.new(data=data, digest_bits=256).digest()


def hash_key(key: bytes) -> bytes:
    """The key hash of a key, both in optimised form."""
    return key[:1] + blake2b(key[1:], 20)
