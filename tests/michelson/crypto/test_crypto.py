import pytest

from sagnac.michelson import domain
from sagnac.michelson.crypto import bls, signatures
from sagnac.michelson.crypto.hashes import hash_key
from sagnac.michelson.crypto.signatures import Signer, check_signature
from tests.michelson.running import TZ1, evaluate, rows

CURVES = [signatures.ED25519, signatures.SECP256K1, signatures.P256, signatures.BLS]


@pytest.mark.parametrize(
    ("instruction", "start"),
    rows("""
SHA256 => 0xe3b0c44298fc1c14
SHA512 => 0xcf83e1357eefb8bd
SHA3 => 0xa7ffc6f8bf1ed766
KECCAK => 0xc5d2460186f7233c
BLAKE2B => 0x0e5751c026e543b2
"""),
)
def test_hash_of_nothing(instruction, start):
    assert evaluate(f"PUSH bytes 0x ; {instruction}").startswith(start)


def test_hash_key():
    key = domain.parse_key("edpkuBknW28nW72KG6RoHtYW7p12T6GKc7nAbwYX5m8Wd9sDVC9yav")
    assert domain.format_key_hash(hash_key(key)) == TZ1


@pytest.mark.parametrize("curve", CURVES)
def test_signatures(curve):
    signer = Signer(b"alice", curve)
    key, signature = signer.key, signer.sign(b"\1")
    assert signature == signer.sign(b"\1")
    assert not check_signature(Signer(b"bob", curve).key, signature, b"\1")
    assert not check_signature(key, bytes(len(signature)), b"\1")
    check = f'PUSH signature 0x{signature.hex()} ; PUSH key "{domain.format_key(key)}"'
    assert evaluate(f"PUSH bytes 0x01 ; {check} ; CHECK_SIGNATURE") == "True"
    assert evaluate(f"PUSH bytes 0x02 ; {check} ; CHECK_SIGNATURE") == "False"


def test_a_signature_of_another_curve_is_false():
    signer = Signer(b"alice")
    named = domain.CurveSignature(signer.sign(b""))
    for named.curve in (signatures.ED25519, signatures.P256):
        parsed = domain.parse_signature(domain.format_signature(named))
        assert check_signature(signer.key, parsed, b"") == (named.curve == signatures.ED25519)


def test_only_the_lower_secp256k1_signature_is_true():
    signer = Signer(b"alice", signatures.SECP256K1)
    signature = signer.sign(b"")
    upper = (domain.SECP256K1_ORDER - int.from_bytes(signature[32:])).to_bytes(32)
    assert not check_signature(signer.key, signature[:32] + upper, b"")


def test_post_quantum_signatures():
    mldsa = pytest.importorskip("cryptography.hazmat.primitives.asymmetric.mldsa")
    from sagnac.michelson.crypto.hashes import blake2b

    secret = mldsa.MLDSA44PrivateKey.generate()
    key = domain.parse_key(domain.format_key(b"\4" + secret.public_key().public_bytes_raw()))
    signature = secret.sign(blake2b(b"a"))
    assert check_signature(key, signature, b"a")
    assert not check_signature(key, signature, b"b")


def test_bls_agrees_with_py_ecc():
    curve = pytest.importorskip("py_ecc.optimized_bls12_381")
    from py_ecc.bls import G2ProofOfPossession

    def literal(point, factor):
        x, y = curve.normalize(curve.multiply(point, factor))
        numbers = [x.n, y.n] if point is curve.G1 else [*x.coeffs[::-1], *y.coeffs[::-1]]
        return "0x" + "".join(int(number).to_bytes(48).hex() for number in numbers)

    for name, point in (("g1", curve.G1), ("g2", curve.G2)):
        assert "0x" + bls.generator(int(name[1])).hex() == literal(point, 1)
        push = f"PUSH bls12_381_{name} {literal(point, 1)}"
        assert evaluate(f"PUSH bls12_381_fr 3 ; {push} ; MUL ; {push} ; ADD") == literal(point, 4)
        assert evaluate(f"{push} ; DUP ; NEG ; ADD").rstrip("0") == "0x4"

    def pairing(factor):
        first = f"Pair {literal(curve.G1, 6)} {literal(curve.G2, 1)}"
        second = f"Pair {literal(curve.G1, curve.curve_order - 2)} {literal(curve.G2, factor)}"
        pairs = f"(list (pair bls12_381_g1 bls12_381_g2)) {{ {first} ; {second} }}"
        return evaluate(f"PUSH {pairs} ; PAIRING_CHECK")

    assert (pairing(3), pairing(4)) == ("True", "False")
    key = b"\3" + G2ProofOfPossession.SkToPk(5)
    assert check_signature(key, G2ProofOfPossession.Sign(5, b"a"), b"a")


@pytest.mark.parametrize("prefix", [b"ed", b"sp"])
def test_signatures_made_by_pytezos(prefix):
    keys = pytest.importorskip("pytezos.crypto.key")
    theirs = keys.Key.from_secret_exponent(b"\7" * 32, prefix)
    key, signature = domain.parse_key(theirs.public_key()), theirs.sign(b"a")
    assert check_signature(key, domain.parse_signature(signature), b"a")
    assert domain.format_key_hash(hash_key(key)) == theirs.public_key_hash()
