"""Interfaces: layouts, annotations, entrypoints, views, and what contracts do to each other."""

from typing import Any

import pytest

from sagnac.michelson.printer import to_line
from tests.languages.pascaligo.running import compiled, program, refusal_of, section, value

KEEP = "function main (const _ : parameter; const s : storage) is ((nil : list (operation)), s)"
OPERATIONS = "(nil : list (operation))"


def storage_of(type_: str, before: str = "", **options: Any) -> str:
    text = f"type parameter is unit {before} type storage is {type_} {KEEP}"
    return section(compiled(program(text, **options)), "storage")


def script(text: str, main: str | None = None, **options: Any) -> str:
    loaded = program(text, **options)
    compiled(loaded, main, optimise=False)
    return to_line(compiled(loaded, main).node)


def refusal(text: str, **options: Any) -> str:
    return refusal_of(lambda: compiled(program(text, **options)))[0]


@pytest.mark.parametrize(
    ("type_", "expected"),
    [
        ("int * nat * string", "pair (pair int nat) string"),
        (
            "record [e : int; a : int; _z : nat; b : int; a1 : int]",
            "pair (pair (pair (nat %_z) (int %a)) (pair (int %a1) (int %b))) (int %e)",
        ),
        (
            "[@layout:comb] record [c : int; [@annot:Big] b : nat; [@annot:] a : tez]",
            "pair (int %c) (pair (nat %Big) mutez)",
        ),
        ("[@layout comb] | Z | Buy_one of nat | A", "or (unit %z) (or (nat %buy_one) (unit %a))"),
        ("Z | [@annot x] Y | A", "or (or (unit %a) (unit %x)) (unit %z)"),
        ("record [only : nat]", "nat"),
        ("record [a : record [only : nat]; b : (Only of int)]", "pair (nat %a) (int %b)"),
        (
            'michelson_pair (int, "l", michelson_or (nat, "", tez, "r"), "")',
            "pair (int %l) (or nat (mutez %r))",
        ),
        (
            "michelson_pair_left_comb (record [c : int; b : nat; a : tez])",
            "pair (pair (int %c) (nat %b)) (mutez %a)",
        ),
        (
            "record [a : int; b : int] -> sapling_state (8)",
            "lambda (pair (int %a) (int %b)) (sapling_state 8)",
        ),
    ],
)
def test_layout(type_: str, expected: str) -> None:
    assert storage_of(type_) == expected


@pytest.mark.parametrize(
    ("dialect", "type_", "expected"),
    [
        ("2019", "record [b : int; a : (X | Y)]", "pair (or unit unit) int"),
        ("0.23.0", "record [[@annot:Big] a : int; b : int]", "pair (int %big) (int %b)"),
        ("0.31.0", "record [[@annot:] a : int; b : int]", "pair (int %a) (int %b)"),
        ("2020", "michelson_or_right_comb (B | A)", "or (unit %B) (unit %A)"),
        ("0.9.0", "michelson_or_right_comb (B | A)", "or (unit %b) (unit %a)"),
    ],
)
def test_annotations_by_dialect(dialect: str, type_: str, expected: str) -> None:
    assert storage_of(type_, dialect=dialect) == expected


def test_older_versions_lay_a_type_out_like_its_earlier_twin() -> None:
    first, second = (
        "type t is [@layout:comb] record [b : int; a : nat]",
        "record [a : nat; b : int]",
    )
    assert storage_of(second, first, dialect="0.31.0") == "pair (int %b) (nat %a)"
    assert storage_of(second, first) == "pair (nat %a) (int %b)"
    mixed = f"{first} function f (const x : t) : {second} is x"
    assert storage_of(second, mixed) == "pair (int %b) (nat %a)"
    assert "laid out differently" in refusal_of(lambda: program(mixed, dialect="2023"))[0]
    assert storage_of("record a : nat; b : int end", first) == "pair (int %b) (nat %a)"


def test_a_record_without_a_type_is_packed_like_the_last_type_that_fits() -> None:
    text = "type t is [@layout:comb] record [b : int; a : int]"
    assert value("Bytes.pack (record [a = 1; b = 2])", text) == "0x05070700020001"
    assert value("Bytes.pack (record [a = 1; b = 2])") == "0x05070700010002"


def test_combs_convert_both_ways() -> None:
    text = """
    type r is record [c : int; a : int; b : int]
    type v is Z | X of int | Y
    const x : r = record [a = 1; b = 2; c = 3]
    const right : michelson_pair_right_comb (r) = Layout.convert_to_right_comb (x)
    const back : r = Layout.convert_from_left_comb (Layout.convert_to_left_comb (x))
    const choice = Layout.convert_to_right_comb (X (5))"""
    found = value("(right, back = x, choice, (Layout.convert_from_right_comb (choice) : v))", text)
    assert found == "((3, (1, 2)), True, M_right (M_left (5)), X (5))"


def test_annotations_do_not_make_types_differ() -> None:
    text = """
    type storage is list (michelson_pair (int, "a", nat, "b"))
    function main (const p : int * nat; const s : storage) : list (operation) * storage is
      (nil, p # s)"""
    assert "storage (list (pair (int %a) (nat %b)))" in script(text)


def test_entries_become_the_parameter() -> None:
    entries = f"""
    [@entry] function up (const n : nat; const s : int) is ({OPERATIONS}, s + n)
    [@entry] function down (const n : int; const s : int) is ({OPERATIONS}, s - n)"""
    for text, main in (
        (entries, None),
        (f"module M is {{ {entries} }}", "M"),
        (entries, "up,down"),
    ):
        assert "parameter (or (int %down) (nat %up))" in script(text, main)


def test_the_only_function_that_can_be_main_is_the_default() -> None:
    one = f"function go (const p : nat; const _ : nat) is ({OPERATIONS}, p) "
    assert "parameter nat" in script(one)
    assert "choose one with `-e`: `go`, `too`" in refusal(one + "const too = go")


def test_views_are_marked_or_chosen() -> None:
    text = f"""type parameter is unit type storage is int {KEEP}
    [@view] function double (const _ : unit; const s : int) is record [b = s * 2; a = s]
    function plus (const n : nat; const s : int) is s + n"""
    assert 'view "double" unit (pair (int %a) (int %b))' in script(text)
    assert list(compiled(program(text, views=["plus"])).views) == ["plus"]
    assert not compiled(program(text, dialect="2021")).views
    assert "cannot be a view" in refusal(text + " [@view] const v = 1")


def test_events_keep_their_annotations_and_self_knows_its_entrypoints() -> None:
    text = """
    type event is record [[@annot:who] a : address; b : nat]
    function main (const _ : (Go of nat | Stop); const s : unit) is
      (list [Tezos.emit ("%went",
               (record [a = Tezos.address (Tezos.self ("%stop")); b = 1n] : event));
             Tezos.transaction (1n, 0tez, Tezos.self ("%go"))], s)"""
    found = script(text)
    assert "EMIT %went (pair (address %who) (nat %b))" in found
    assert "SELF %go" in found
    assert "did you mean `%go`?" in refusal(text.replace("%go", "%goo"))
    assert "takes `nat`, not `int`" in refusal(text.replace("(1n, 0tez", "(1, 0tez"))


def test_a_created_contract_has_its_own_interface_and_declarations() -> None:
    text = f"""
    const bonus = abs (-5)
    function child (const p : (Add of nat | Reset); const s : nat) is
      ({OPERATIONS}, case p of [ Add (n) -> s + n + bonus | Reset -> 0n ])
    function main (const start : nat; const _ : address) is {{
      const (op, made) = Tezos.create_contract (child, None, 0tez, start)
    }} with (list [op], made)"""
    assert "CREATE_CONTRACT { parameter (or (nat %add) (unit %reset))" in script(text)
    capturing = f"function (const _ : unit; const _ : nat) is ({OPERATIONS}, start)"
    assert "cannot use the local `start`" in refusal(text.replace("(child,", f"({capturing},"))


def test_a_constant_that_fails_is_kept_though_it_is_unused() -> None:
    text = f'type parameter is unit type storage is unit const c : int = failwith ("x") {KEEP}'
    assert "FAILWITH" in script(text)
    assert "FAILWITH" in script(text, dialect="0.21.0")


def test_later_versions_drop_an_unused_constant_and_none_ran_one_after_main() -> None:
    types, failing = "type parameter is unit type storage is unit", 'const c : int = failwith ("x")'
    assert "FAILWITH" not in script(f"{types} {failing} {KEEP}", dialect="0.22.0")
    assert "FAILWITH" not in script(f"{types} {failing} const a = Tezos.get_now () {KEEP}")
    assert "FAILWITH" not in script(f"{types} {KEEP} {failing}")


def test_the_command_line_makes_a_map_big() -> None:
    text = f"""
    type table is map (nat, nat)
    type storage is record [big : table; small : table]
    function put (var m : map (nat, nat); const n : nat) is {{ m[n] := n }} with m
    function main (const n : nat; var s : storage) is {{
      s.big := put (s.big, size (s.small));
      if n = 0n then s.big := map []
    }} with ({OPERATIONS}, s)"""
    assert "(pair (big_map %big nat nat) (map %small nat nat))" in script(text, big_maps=["big"])
    assert "6:28: a big map cannot be counted" in refusal(text, big_maps=["small"])
    assert "did you mean `big`?" in refusal(text, big_maps=["bigg"])


@pytest.mark.parametrize(
    ("parameter", "storage", "message"),
    [
        ("A" + "a" * 31 + " | B", "unit", "at most 31 characters"),
        ("A of (C | D) | B of (C | E)", "unit", "two entrypoints `c`"),
        ("Default | [@annot:] B", "unit", "every other needs a name"),
        ("operation", "unit", "cannot be a contract's parameter"),
        ("unit", "list (contract (unit))", "cannot be stored"),
        ("unit", " * ".join(["int"] * 1100), "too large"),
    ],
)
def test_an_interface_that_the_chain_would_reject(
    parameter: str, storage: str, message: str
) -> None:
    assert message in refusal(f"type parameter is {parameter} type storage is {storage} {KEEP}")


def test_a_ticket_may_be_used_once_on_each_path() -> None:
    text = f"""
    function main (const t : ticket (int); const s : option (ticket (int))) is
      ({OPERATIONS}, case s of [ None -> Some (t) | Some (u) -> Tezos.join_tickets (t, u) ])"""
    assert "JOIN_TICKETS" in script(text)
    assert "2:26: `t` holds a ticket" in refusal(text.replace("(t, u)", "(t, t)"))


def test_a_layout_before_a_parenthesis_is_ignored_as_in_ligo() -> None:
    stated = "[@layout:comb] (int * nat * string)"
    assert storage_of(stated, "") == "pair (pair int nat) string"
    assert "has no effect" in program(f"type t is {stated}").warnings[0].message


def test_older_versions_annotate_a_pair_like_its_earlier_twin() -> None:
    plain, named = "address * nat", 'michelson_pair (address, "to", nat, "value")'
    annotated = "pair (address %to) (nat %value)"
    assert storage_of(named, f"type t is {plain}", dialect="0.21.0") == "pair address nat"
    assert storage_of(plain, f"type t is {named}", dialect="0.40.0") == annotated
    either = 'type t is michelson_or (int, "a", nat, "b")', 'michelson_or (int, "c", nat, "d")'
    assert storage_of(either[1], either[0], dialect="0.39.0") == "or (int %a) (nat %b)"
    assert storage_of(either[1], either[0], dialect="0.40.0") == "or (int %c) (nat %d)"
    assert storage_of(named, f"type t is {plain}") == annotated
    assert storage_of(named, f"type t is list ({plain})", dialect="0.21.0") == annotated
