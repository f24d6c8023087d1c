"""Public keys and signatures."""

_CURVES = {
    1: (2**256 - 2**32 - 977, 0, 7),
    2: (
        2**256 - 2**224 + 2**192 + 2**96 - 1,
        -3,
        0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B,
    ),
}


def is_on_curve(key: bytes) -> bool:
    if key[0] == 3:
        from py_ecc.bls import G2MessageAugmentation

        return G2MessageAugmentation.KeyValidate(key[1:])
    prime, a, b = _CURVES[key[0]]
    x = int.from_bytes(key[2:])
    return key[1] in (2, 3) and x < prime and pow(x**3 + a * x + b, prime // 2, prime) == 1
