"""Signatures on every curve of Tezos. Keys are in optimised form: a tag, then the key."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sagnac.michelson.crypto.hashes import blake2b
from sagnac.michelson.domain import SECP256K1_ORDER, CurveSignature
from sagnac.michelson.values import FR_ORDER

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric import ec

ED25519, SECP256K1, P256, BLS, MLDSA44 = range(5)

_ORDERS = {
    SECP256K1: SECP256K1_ORDER,
    P256: 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551,
    BLS: FR_ORDER,
}
_SIGNATURE_SIZES = (64, 64, 64, 96, 2420)


def _curve(tag: int) -> ec.EllipticCurve:
    from cryptography.hazmat.primitives.asymmetric import ec

    return ec.SECP256K1() if tag == SECP256K1 else ec.SECP256R1()


def _ecdsa_key(key: bytes) -> ec.EllipticCurvePublicKey:
    from cryptography.hazmat.primitives.asymmetric import ec

    return ec.EllipticCurvePublicKey.from_encoded_point(_curve(key[0]), key[1:])


def _ecdsa(signing: bool = False) -> ec.ECDSA:
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec, utils

    # The digest is BLAKE2b's. Naming SHA-256 only gives its length, and seeds the nonce.
    return ec.ECDSA(utils.Prehashed(hashes.SHA256()), deterministic_signing=signing)


def coordinates(key: bytes) -> tuple[int, int]:
    """The point of a secp256k1 or P-256 key; a `ValueError` if it has none."""
    numbers = _ecdsa_key(key).public_numbers()
    return numbers.x, numbers.y


def is_on_curve(key: bytes) -> bool:
    """Whether a secp256k1, P-256 or BLS key is a point."""
    if key[0] == BLS:
        from sagnac.michelson.crypto import bls

        return bls.is_compressed_point(key[1:])
    try:
        coordinates(key)
    except ValueError:
        return False
    return True


def check_signature(key: bytes, signature: bytes, message: bytes) -> bool:
    tag = key[0]
    if len(signature) != _SIGNATURE_SIZES[tag]:
        return False
    if isinstance(signature, CurveSignature) and signature.curve != tag:
        return False
    if tag == BLS:
        from sagnac.michelson.crypto import bls

        return bls.verify(key[1:], bytes(signature), message)
    from cryptography.exceptions import InvalidSignature

    try:
        _verify(key, bytes(signature), message)
    except (InvalidSignature, ValueError):
        return False
    return True


def _verify(key: bytes, signature: bytes, message: bytes) -> None:
    from cryptography.hazmat.primitives.asymmetric import ed25519, utils

    tag, digest = key[0], blake2b(message)
    if tag == ED25519:
        ed25519.Ed25519PublicKey.from_public_bytes(key[1:]).verify(signature, digest)
    elif tag == MLDSA44:
        from cryptography.hazmat.primitives.asymmetric import mldsa

        mldsa.MLDSA44PublicKey.from_public_bytes(key[1:]).verify(signature, digest)
    else:
        r, s = int.from_bytes(signature[:32]), int.from_bytes(signature[32:])
        if tag == SECP256K1 and s > _ORDERS[tag] // 2:
            raise ValueError("libsecp256k1 accepts only the lower of the two forms")
        _ecdsa_key(key).verify(utils.encode_dss_signature(r, s), digest, _ecdsa())


class Signer:
    """A key pair derived from any seed, for test accounts. Its signatures are deterministic."""

    def __init__(self, seed: bytes, curve: int = ED25519) -> None:
        self.curve = curve
        self._seed = seed if len(seed) == 32 else blake2b(seed)

    def _secret(self) -> int:
        return int.from_bytes(self._seed) % _ORDERS[self.curve] or 1

    def _ecdsa_secret(self) -> ec.EllipticCurvePrivateKey:
        from cryptography.hazmat.primitives.asymmetric import ec

        return ec.derive_private_key(self._secret(), _curve(self.curve))

    @property
    def key(self) -> bytes:
        from sagnac.michelson.domain import decode_key

        if self.curve == BLS:
            from sagnac.michelson.crypto import bls

            raw = bls.public_key(self._secret())
        elif self.curve == ED25519:
            from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

            raw = Ed25519PrivateKey.from_private_bytes(self._seed).public_key().public_bytes_raw()
        else:
            point = self._ecdsa_secret().public_key().public_numbers()
            raw = bytes((2 + point.y % 2,)) + point.x.to_bytes(32)
        return decode_key(bytes((self.curve,)) + raw)

    def sign(self, message: bytes) -> bytes:
        if self.curve == BLS:
            from sagnac.michelson.crypto import bls

            return bls.sign(self._secret(), message)
        from cryptography.hazmat.primitives.asymmetric import ed25519, utils

        digest = blake2b(message)
        if self.curve == ED25519:
            return ed25519.Ed25519PrivateKey.from_private_bytes(self._seed).sign(digest)
        r, s = utils.decode_dss_signature(self._ecdsa_secret().sign(digest, _ecdsa(True)))
        return r.to_bytes(32) + min(s, _ORDERS[self.curve] - s).to_bytes(32)
