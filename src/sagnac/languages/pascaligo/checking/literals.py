"""Literals, and those that stand for a value of another type, as `("tz1…" : address)` does."""

from __future__ import annotations

from sagnac.core.terms import Scalar
from sagnac.languages.pascaligo.checking.type_expressions import TypeChecker
from sagnac.languages.pascaligo.checking.types import ATOMS, Type, kind_of
from sagnac.languages.pascaligo.syntax import tree
from sagnac.languages.pascaligo.syntax.lexer import unprintable

_TEXTUAL = ("address", "key", "key_hash", "signature", "chain_id", "timestamp")
_BINARY = ("bls12_381_g1", "bls12_381_g2", "bls12_381_fr", "chest", "chest_key")
# These need an annotation directly on the literal.
_STATED = {
    ("string", "bytes"),
    ("int", "timestamp"),
    ("int", "bls12_381_fr"),
    ("nat", "bls12_381_fr"),
    *[("bytes", name) for name in (*_TEXTUAL[:-1], *_BINARY, "sapling_transaction")],
}


class LiteralChecker(TypeChecker):
    # On the command line, a literal needs no annotation, and an address may stand for a contract.
    outside_values = False

    def literal(self, node: tree.Literal, expected: Type, stated: bool = False) -> None:
        node.type, node.value = expected, node.written
        kind, wanted = node.kind, kind_of(expected)
        if kind == "string":
            assert isinstance(node.written, str)
            if not (node.written.isascii() and node.written.replace("\n", "").isprintable()):
                odd = next(c for c in node.written if not " " <= c <= "~" and c != "\n")
                self.error(node.span, unprintable(odd))
                return
        if self.outside_values and (kind, wanted) == ("string", "contract"):
            wanted = "address"
        elif not (kind == "string" and wanted in _TEXTUAL) and not (
            (stated or self.outside_values) and (kind, wanted) in _STATED
        ):
            self.agree(ATOMS[kind], expected, node.span)
            return
        assert wanted is not None and node.written is not None
        try:
            node.value = _converted(node.written, wanted)
        except ValueError as error:
            example = '"2024-01-31T12:00:00Z"'
            hint = f"write it as {example}" if wanted == "timestamp" else str(error)
            self.error(node.span, f"this is not a valid `{wanted}`", hint)


def _converted(written: int | str | bytes, wanted: str) -> Scalar:
    from sagnac.michelson import domain
    from sagnac.michelson.values import FR_ORDER

    if isinstance(written, int):
        if wanted == "bls12_381_fr":
            return (written % FR_ORDER).to_bytes(32, "little")
        return written
    if isinstance(written, bytes):
        from sagnac.core.layout import decode, stack_type
        from sagnac.core.terms import Literal
        from sagnac.core.types import basic
        from sagnac.michelson.checker.scripts import check_value
        from sagnac.michelson.micheline import Bytes
        from sagnac.source.diagnostics import Refusal

        if wanted == "sapling_transaction":
            return written
        try:
            check_value(Bytes(written), stack_type(basic(wanted)))
        except Refusal as refusal:
            raise ValueError(refusal.errors[0].message) from None
        if wanted == "bls12_381_fr":
            return written.ljust(32, b"\0")
        value = decode(Bytes(written), basic(wanted))
        assert isinstance(value, Literal)
        return value.value
    if wanted == "bytes":
        if written.strip("0123456789abcdefABCDEF") or len(written) % 2:
            raise ValueError("bytes are an even number of hexadecimal digits")
        return bytes.fromhex(written)
    parsed = getattr(domain, f"parse_{wanted}")(written)
    return int(parsed) if wanted == "timestamp" else written
