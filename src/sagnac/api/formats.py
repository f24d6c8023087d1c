"""Micheline in the three forms that tools take it in."""

from __future__ import annotations

from sagnac.michelson.micheline import Node, Seq

FORMATS = ("text", "json", "hex")


def write_value(node: Node, form: str) -> str:
    """Michelson text, Micheline JSON, or the binary form in hexadecimal; no final newline."""
    if form == "json":
        return json_text(json_data(node))
    if form == "hex":
        from sagnac.michelson.binary import encode

        return encode(node).hex()
    from sagnac.michelson.printer import to_text

    return to_text(node)


def write_script(script: Seq, form: str) -> str:
    if form == "text":
        from sagnac.michelson.printer import script_to_text

        return script_to_text(script).rstrip("\n")
    return write_value(script, form)


def json_data(node: Node) -> object:
    from sagnac.michelson.json_form import to_json

    return to_json(node)


def json_text(data: object) -> str:
    """On one line: indenting a deep script would take room quadratic in its depth."""
    import json

    return json.dumps(data)
