"""Directives, includes and imports."""

from pathlib import Path
from typing import Any

import pytest

from sagnac.languages.interface import Options, Program
from sagnac.languages.pascaligo.frontend import load
from sagnac.source.diagnostics import Refusal
from sagnac.source.reading import read_source
from sagnac.source.text import Source
from tests.languages.pascaligo.running import compiled, errors, outcome, value


def project(folder: Path, files: dict[str, str], **options: Any) -> Program:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return load(read_source(folder / "main.ligo"), Options(**options))


def x_of(loaded: Program) -> str:
    return outcome(loaded.expression(Source("", "x")))


@pytest.mark.parametrize(
    ("defines", "expected"), [((), "3"), (("A",), "1"), (("B",), "2"), (("A", "B"), "2")]
)
def test_conditions(defines: tuple[str, ...], expected: str) -> None:
    text = """#define C
#define D
#undef D
#if A && !B // a comment
const x = 1
#elif (B || D) == true
  #if C != false
const x = 2
  #else
#error not reached
  #endif
#else
(*
#endif
*)
const x = 3
#endif"""
    assert value("x", text, defines=defines) == expected


def test_a_line_may_start_with_the_list_operator() -> None:
    assert value("x", "const rest = list [2]\nconst x = 1\n# rest") == "list [1; 2]"


def test_includes_are_relative_to_their_file_and_may_be_guarded(tmp_path: Path) -> None:
    files = {
        "main.ligo": '#include "a/a.ligo"\n#include "b.ligo"\n#include "c.ligo"\nconst x=a+b+c',
        "a/a.ligo": '#include "../b.ligo"\nconst a = b * 10',
        "b.ligo": '#if !B\n#define B\n#include "b.ligo"\nconst b = 2\n#endif',
        "lib/c.ligo": "const c = 100",
    }
    assert x_of(project(tmp_path, files, include_dirs=[str(tmp_path / "lib")])) == "122"


def test_an_import_is_a_module_with_its_own_scope(tmp_path: Path) -> None:
    files = {
        "main.ligo": '#define D\n#import "a.ligo" "A"\n#import "b.ligo" "B"\nconst x = A.f (B.Go)',
        "a.ligo": '#import "b.ligo" "Base"\nfunction f (const _ : Base.t) is Base.k + 1',
        "b.ligo": "type t is Go | Stop\n#if D\nconst k = 0\n#else\nconst k = 41\n#endif",
    }
    assert x_of(project(tmp_path, files)) == "42"
    files["main.ligo"] = 'const outer = 1\n#import "a.ligo" "A"'
    files["a.ligo"] = "\nconst y = outer"
    with pytest.raises(Refusal, match=r"a\.ligo:2:11: error: there is no variable `outer`"):
        project(tmp_path, files)


@pytest.mark.parametrize("directive", ['#include "{}.ligo"', '#import "{}.ligo" "M"'])
def test_a_cycle_is_named(tmp_path: Path, directive: str) -> None:
    files = {"main.ligo": directive.format("other"), "other.ligo": directive.format("main")}
    with pytest.raises(Refusal, match=r"cycle: \S*main.ligo -> \S*other.ligo -> \S*main.ligo"):
        project(tmp_path, files)


def test_includes_have_limits(tmp_path: Path) -> None:
    chain = {f"{n}.ligo": f'#include "{n + 1}.ligo"\n' for n in range(70)}
    with pytest.raises(Refusal, match="over 64 deep"):
        project(tmp_path, {**chain, "main.ligo": chain["0.ligo"]})
    doubling = {name: text * 2 for name, text in chain.items()}
    with pytest.raises(Refusal, match="larger than the limit"):
        project(tmp_path, {**doubling, "30.ligo": "//" * 50_000, "main.ligo": chain["0.ligo"]})


def test_a_factory_includes_a_script_in_its_michelson(tmp_path: Path) -> None:
    files = {
        "child.tz": "{ parameter unit ; # odd\n storage nat; code {CDR; NIL operation; PAIR}}",
        "main.ligo": """
const deploy : option (key_hash) * tez * nat -> operation * address = [%Michelson ({| {
  UNPPAIIR ; CREATE_CONTRACT
#if OTHER
#include "missing.tz"
#else
#include "child.tz"
#endif
  ; PAIR } |} : option (key_hash) * tez * nat -> operation * address)]
function main (const n : nat; const _ : address) is {
  const (op, made) = deploy (None, 0tez, n)
} with (list [op], made)""",
    }
    names = [each.name for each in compiled(project(tmp_path, files)).code.walk()]
    assert "CREATE_CONTRACT" in names
    assert "LAMBDA" not in names


def test_michelson_may_come_from_a_file(tmp_path: Path) -> None:
    files = {
        "neg.tz": "{ NEG }\n",
        "child.tz": "parameter unit; storage nat; code {CDR; NIL operation; PAIR} # end",
        "main.ligo": """const x = [%Michelson ([%of_file "neg.tz"] : int -> int)] (4)
function main (const n : nat; const _ : address) is {
  const (op, made) = [%create_contract_of_file "child.tz"] (None, 0tez, n)
} with (list [op], made)""",
    }
    loaded = project(tmp_path, files)
    assert x_of(loaded) == "-4"
    assert "CREATE_CONTRACT" in [each.name for each in compiled(loaded).code.walk()]
    files["main.ligo"] = files["main.ligo"].replace("n : nat", "n : int")
    with pytest.raises(Refusal, match="in embedded Michelson"):
        project(tmp_path, files)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#error Too early.", "1:1: #error: Too early."),
        ("#else", "has no `#if`"),
        ("#if A\n#else\n#elif B\n#endif", "3:1: `#elif` cannot follow `#else`"),
        ("#if A\n", "this condition is not closed"),
        ("#if A B\n#endif", "expected `&&`"),
        ("#if " + "(" * 600, "nested more than"),
        ("#define 1", "a symbol is a letter"),
        ("#include nothing", "in double quotes"),
        ('#include "absent.ligo"', "1:10: cannot read absent.ligo"),
        ('#import "a.mligo" "A"', "CameLIGO, which is not supported"),
        ('#import "a.jsligo" "A"', "JsLIGO, which is not supported"),
        ('#import "a.ligo"', "lacks a module name"),
    ],
)
def test_refusal(text: str, message: str) -> None:
    assert message in errors(text)[0]


def test_a_name_with_a_leading_slash_is_first_looked_for_beside_the_file(tmp_path: Path) -> None:
    files = {"main.ligo": '#include "/parts/x.ligo"', "parts/x.ligo": "const x = 1"}
    assert x_of(project(tmp_path, files)) == "1"
    absolute = {"main.ligo": f'#include "{tmp_path / "parts/x.ligo"}"'}
    assert x_of(project(tmp_path, absolute)) == "1"
