"""Scripts from files, in either notation."""

from __future__ import annotations

from sagnac.michelson.micheline import Seq
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source


def load_script(source: Source, *, aligned: bool = True) -> Seq:
    """The script in Michelson text or Micheline JSON, with macros expanded. It is not checked.

    `aligned` applies Octez's indentation rule to text.
    """
    start = "".join(source.text[:200].split())
    if not (source.name.lower().endswith(".json") or start.startswith(("[", '{"'))):
        from sagnac.michelson.parser import parse_script

        return parse_script(source, aligned=aligned)
    from sagnac.michelson.json_form import parse_json
    from sagnac.michelson.macros import expand

    script = expand(parse_json(source))
    if not isinstance(script, Seq):
        raise Refusal.at(script.span, "a script in JSON is an array of sections")
    return script
