import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sagnac.michelson import binary, json_form, printer
from sagnac.michelson.loading import load_script
from sagnac.michelson.micheline import Bytes, Int, Prim, Seq, String, walk
from sagnac.michelson.numerals import format_integer, parse_integer
from sagnac.michelson.parser import parse_expression, parse_script
from sagnac.michelson.primitives import MAX_DEPTH, NAMES
from sagnac.source.diagnostics import Refusal
from sagnac.source.text import Source, Span
from tests.michelson.running import refusal, rows

QUICK = settings(max_examples=120, derandomize=True, deadline=None, database=None)

literals = st.one_of(
    st.integers().map(Int),
    st.binary(max_size=40).map(Bytes),
    st.text(' ab"\\\n\t#/*{};\u00e9', max_size=30).map(String),
)
annots = st.lists(st.sampled_from(["%a", "@b.c", ":t", "%", "@%%"]), max_size=3)
nodes = st.recursive(
    literals,
    lambda inner: st.one_of(
        st.lists(inner, max_size=5).map(Seq),
        st.builds(Prim, st.sampled_from(NAMES), st.lists(inner, max_size=4), annots),
    ),
    max_leaves=25,
)


@QUICK
@given(nodes)
def check_round_trips(node):
    assert parse_expression(printer.to_line(node), expand=False) == node
    assert parse_expression(printer.to_text(node), expand=False) == node
    wrapped = Seq([node, node])
    assert parse_script(printer.script_to_text(wrapped), expand=False) == wrapped
    assert json_form.parse_json(json.dumps(json_form.to_json(node))) == node
    data = binary.encode(node)
    assert binary.decode(data) == node
    assert binary.size(node) == len(data)


@QUICK
@given(nodes, st.floats(0, 1, exclude_max=True))
def check_truncations(node, share):
    node = Seq([node])
    text, data = printer.to_text(node), binary.encode(node)
    as_json = json.dumps(json_form.to_json(node))
    for read, whole in (
        (parse_expression, text),
        (json_form.parse_json, as_json),
        (binary.decode, data),
    ):
        assert refusal(read, whole[: int(share * len(whole))]).message


@QUICK
@given(nodes, st.integers(0, 10**6), st.integers(0, 255))
def check_corruptions(node, place, byte):
    data = bytearray(binary.encode(node))
    data[place % len(data)] = byte
    cases = [(binary.decode, bytes(data))]
    for read, text in (
        (parse_expression, printer.to_text(node)),
        (json_form.parse_json, json.dumps(json_form.to_json(node))),
    ):
        index = place % len(text)
        cases.append((read, text[:index] + chr(byte) + text[index + 1 :]))
    for read, damaged in cases:
        try:
            found = read(damaged)
        except Refusal as error:
            assert read is binary.decode or error.diagnostics[0].span is not None
        else:
            assert json_form.to_json(found) is not None


def test_every_notation_round_trips():
    check_round_trips()


def test_truncated_input_is_refused():
    check_truncations()


def test_damaged_input_is_read_or_refused():
    check_corruptions()


@pytest.mark.parametrize(
    ("text", "data"),
    rows("""
0 => 0000
-64 => 00c001
1000000 => 0080897a
"a" => 010000000161
0xff => 0a00000001ff
Pair 1 Unit => 07070001030b
nat %a => 0462000000022561
{ DROP } => 02000000020320
pair nat nat nat => 09650000000603620362036200000000
GET_ADDRESS_INDEX => 03a0
"""),
)
def test_binary_form(text, data):
    assert binary.encode(parse_expression(text)).hex() == data


@pytest.mark.parametrize("data", ["", "0b", "03ff", "008000", "000000", "02000000010320"])
def test_malformed_binary(data):
    assert "malformed binary" in refusal(binary.decode, bytes.fromhex(data)).message


@pytest.mark.parametrize(
    ("text", "message"),
    rows("""
"abc => not closed
"a\\q" => unknown escape
0x123 => even number
12ab => not a number
{ DROP => never closed
/* /* */ => never closed
{ ; } => expected a Michelson expression
Pair 1 2) => expected the end
pair nat %a nat => out of place
\u201ca\u201d => U+201C
IFEQ {} => two blocks
FAIL @a => no annotation
"""),
)
def test_malformed_text(text, message):
    found = refusal(parse_expression, text)
    assert message in found.message
    assert found.span is not None


@pytest.mark.parametrize(
    "text",
    [
        "1",
        "{}",
        '{"int": 1}',
        '{"int": "1.5"}',
        '{"bytes": "a"}',
        '{"prim": "DROP ; FAILWITH"}',
        '{"prim": "nat", "annots": ["%a b"]}',
        '{"prim": "nat", "args": {}}',
        '{"prim": "nat", "extra": 1}',
    ],
)
def test_json_that_is_not_micheline(text):
    assert "not Micheline" in refusal(json_form.parse_json, text).message


def test_nesting_is_limited():
    depth = 2 * MAX_DEPTH + 1
    assert "deep" in refusal(parse_expression, "{" * depth + "}" * depth).message
    assert "deep" in refusal(json_form.parse_json, "[" * depth + "]" * depth).message
    assert "deep" in refusal(binary.decode, b"\5\x09" * depth + b"\3\x0b").message


def test_indentation_rule():
    text = "parameter unit ;\n  storage unit ;\ncode {}"
    assert refusal(parse_script, text).span.line == 2
    assert len(parse_script(text, aligned=False).items) == 3


def test_deep_code_prints_in_linear_space():
    node = Seq()
    for _ in range(3000):
        node = Seq([Prim("DUP"), Prim("DIP", [node])])
    text = printer.script_to_text(node)
    assert len(text) < 3000 * 40
    assert parse_script(text) == node


def test_spans_point_into_an_embedding_file():
    source = Source("a.ligo", "x = [%M { DROP ;\n UNIT }] + 1")
    node = parse_expression(Span(source, 7, 24))
    assert [part.span.text for part in walk(node)][1:] == ["DROP", "UNIT"]
    assert node.items[1].span.line == 2
    assert node == Seq([Prim("DROP"), Prim("UNIT")])


def test_scripts_load_from_text_and_json():
    text = "parameter unit ; storage unit ; code FAIL"
    expected = parse_script(text)
    code = json_form.to_json(parse_script(text, expand=False))
    assert load_script(Source("a.tz", text)) == expected
    assert load_script(Source("a.json", json.dumps(code))) == expected
    assert load_script(Source("a", json.dumps({"code": code, "storage": 0}))) == expected


def test_integers_of_any_length():
    text = "-" + "1234567890" * 2000
    assert parse_integer(text) % 10**10 == 10**10 - 1234567890
    assert format_integer(parse_integer(text)) == text


@pytest.mark.parametrize(
    ("macro", "expansion"),
    rows("""
CMPLE @a => { COMPARE ; LE @a }
IFCMPGT { DUP } {} => { COMPARE ; GT ; IF { DUP } {} }
IFNEQ {} { DUP } => { NEQ ; IF {} { DUP } }
ASSERT_CMPEQ => { { COMPARE ; EQ } ; IF {} { { UNIT ; FAILWITH } } }
ASSERT_SOME @x => { IF_NONE { { UNIT ; FAILWITH } } { RENAME @x } }
IF_SOME { DUP } { FAIL } => { IF_NONE { { UNIT ; FAILWITH } } { DUP } }
CADR %f => { CAR ; CDR %f }
CAR 2 => { GET 5 }
CDR 2 => { GET 4 }
DUUUP => DUP 3
DIIIP {} => DIP 3 {}
DIVP {} => DIP 4 {}
PAPAIR %a %b %c => { DIP { PAIR %b %c } ; PAIR %a }
PPAIPAIR => { DIP 2 { PAIR } ; PAIR ; PAIR }
UNPAPAIR => { UNPAIR ; DIP { UNPAIR } }
SET_CDR => { CAR @%% ; PAIR %@ % }
SET_CADR => { DUP ; DIP { CAR @%% ; { CAR @%% ; PAIR %@ % } } ; CDR @%% ; SWAP ; PAIR %@ %@ }
MAP_CAR { NEG } => { DUP ; CDR @%% ; DIP { CAR ; { NEG } } ; SWAP ; PAIR % %@ }
PAAIR => PAAIR
"""),
)
def test_macros(macro, expansion):
    assert printer.to_line(parse_expression(macro)) == expansion
