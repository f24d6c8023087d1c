"""Which annotations a primitive may bear."""

from __future__ import annotations

from sagnac.michelson.micheline import Prim
from sagnac.michelson.primitives import MAX_ANNOTATION
from sagnac.source.diagnostics import Refusal

# What is allowed is written as one sign for each annotation, then any special annotations.
NONE = ""
VARIABLE = "@"
TYPE = ":"
VARIABLE_AND_TYPE = "@:"
TWO_VARIABLES = "@@"
ENTRYPOINT = "@%"
CONSTRUCTOR = "@:%% %@"
ACCESSOR = "@% @% @%%"
UNPAIRING = "@@%% @% @%%"
UNCHECKED = "*"

_KINDS = {"@": "variable", ":": "type", "%": "field"}


def is_name(text: str) -> bool:
    """Whether the text has only the characters of annotations and view names."""
    plain = text.replace(".", "_").replace("%", "_").replace("@", "_")
    return text.isascii() and ("_" + plain).isidentifier()


def check(node: Prim, annots: tuple[str, ...], allowed: str) -> None:
    if allowed is UNCHECKED:
        return
    signs, *special = allowed.split(" ")
    seen = ""
    for annot in annots:
        sign, name = annot[:1], annot[1:]
        well_formed = sign in _KINDS and is_name(name) and not name.startswith((".", "%", "@"))
        if not (well_formed or annot in special) or len(annot) > MAX_ANNOTATION:
            raise Refusal.at(node.span, f"`{annot[:40]}` is not a valid annotation here")
        if sign in seen and seen[-1] != sign:
            raise Refusal.at(node.span, "annotations of one kind must stand together")
        seen += sign
        if seen.count(sign) > signs.count(sign):
            amount = "no other" if sign in signs else "no"
            message = f"`{node.name}` takes {amount} {_KINDS[sign]} annotation here: `{annot}`"
            raise Refusal.at(node.span, message)


def field(node: Prim) -> str | None:
    """The first field annotation that has a name, without its sign."""
    for annot in node.annots:
        if annot[:1] == "%" and len(annot) > 1:
            return annot[1:]
    return None
