"""Small Michelson contracts, written inline."""

import sagnac
from sagnac.michelson.micheline import Seq
from sagnac.michelson.parser import parse_script
from sagnac.source.text import Source
from tests.corpus import ROOT

EXAMPLES = ROOT / "examples"
DONE = "NIL operation ; PAIR"


def text(parameter: str, storage: str, code: str, views: str = "") -> str:
    return f"parameter ({parameter}) ; storage ({storage}) ; code {{ {code} }} ; {views}"


def tree(parameter: str, storage: str, code: str, views: str = "") -> Seq:
    return parse_script(Source("inline.tz", text(parameter, storage, code, views)), aligned=False)


def compiled(parameter: str, storage: str, code: str, views: str = "") -> sagnac.Compiled:
    one_line = " ".join(text(parameter, storage, code, views).split())
    return sagnac.compile_text(one_line, language="michelson")
