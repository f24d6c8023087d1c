"""Each wrong program gets a message, at the text between `«` and `»` where a case marks it."""

import pytest

import sagnac

ASSET = "asset a { k : nat; v : nat = 0 }\n"
PARTS = ASSET + "asset b { id : nat; parts : partition<a> }\n"

DECLARATIONS = [
    ("variable x : nat = «1.5utz»", "finer than 1utz"),
    ("variable x : tez = «9223372036854775808utz»", "at most"),
    ("variable x : bytes = «0x123»", "even number"),
    ("variable x : date = «2023-02-29»", "there is no date"),
    ("variable x : duration = «1h1d»", "in the order"),
    ('variable x : string = «"é"»', "printable ASCII"),
    ("variable x : string = «“»a", "looks like"),
    ("«/*» open", "never closed"),
    ("variable x : address = «tz1VSUr8wwNhLAzempoch5d6hLRiTh8Cjcjc»", "not a valid address"),
    ('variable x : key = «"edpk"»', "not a valid key"),
    ("variable «to» : nat = 0", "expected a name"),
    ("variable «x» : nat", "needs a value"),
    ("variable x : «nut» = 0", "unknown type"),
    ("variable x : «x» = 0 entry e() { x := 1 }", "unknown type `x`"),
    ("variable x : nat = «-1»", "expected nat, but found int"),
    ("variable x : set<«list<nat>»> = []", "not comparable"),
    ("variable x : «list<operation>» = []", "not storable"),
    ("variable x : date = «now»", "not known before"),
    ("constant x : nat = y constant y : nat = «x»", "depends on itself"),
    ("variable x : nat = 0 variable «x» : nat = 1", "already taken"),
    ("record «r» { inner : option<r> }", "contains itself"),
    ("record r { x : nat; y : nat } as («(x, y, z)»)", "3 names for 2 fields"),
    ("enum e = | A | «A»", "declared twice"),
    ("states = | A initial | «B» initial", "only one case"),
    ("asset a identified by «v» k { k : nat; v : nat }", "order of the fields"),
    ("asset a { k : nat = «1» }", "cannot have a default"),
    ("asset a { k : nat } initialized by { { 1 }; «{ 1 }» }", "already has"),
    (PARTS + "asset c { n : nat; all : «aggregate<b>» }", "cannot be in one"),
    (ASSET + "variable x : option<«a»> = none", "not the type of a value"),
    ("entry e(x : «operation») {}", "not passable"),
    ("entry «a_name_that_is_too_long_for_an_entrypoint»() {}", "at most 31"),
    ("enum c = | A<nat> | B<nat> entry e(x : c) {} entry f(«y» : c) {}", "a second entrypoint"),
    ("entry e() { require { r : true } «no transfer» }", "expected `}`"),
    ("function «f»() : nat { () }", "without a `return`"),
    ("function f(b : bool) : nat { «if b then return 1»; return 2 }", "only some ways"),
    ("function f() : nat { return «f»() }", "unknown function"),
    ("variable x : nat = 0 view v() : nat { «x» := 1; return x }", "a view can neither"),
    ("states = | A entry e() { «state» := A }", "cannot assign the state"),
    ("states = | A enum c = | B transition t() { from A to «B» }", "contract's states"),
    ("enum c = | A | B | C entry e(x : c) { «match x with | B -> () end» }", '(missing "A", "C")'),
    ("enum c = | A entry e(x : c) { match x with | A -> () | «_» -> () end }", "never reached"),
    (PARTS + "entry e() { «a.remove(1)» }", "would break the partition"),
    (ASSET + "entry e() { a.update(1, { k = «2» }) }", "cannot be updated"),
    (ASSET + "entry e() { «a.select(v > 0).remove(1)» }", "does not apply"),
    (ASSET + "entry e() { a.remove_if(«a.count()» > 0) }", "inside a predicate"),
    (ASSET + "entry e() { const n = a.«cuont»() }", "no method"),
    ("asset a { k : nat; v : nat } entry e() { a.add_update(1, «{ v += 1 }») }", "default"),
    ("asset a to big_map { k : nat } entry e() { for x in «a» do () done }", "gone through"),
    ("asset a to big_map { k : nat } entry e() { «a».remove_if(k > 0) }", "gone through"),
    ('«import "absent.arl"»', "cannot read"),
    ("entry e(t : ticket<nat>) { const all = [«t»; t] }", "already given away"),
    ("variable o : option<ticket<nat>> = none entry e() { const t ?= «o» }", "nothing is put back"),
    ("«type» t = nat", "declares nothing"),
]
INSTRUCTIONS = [
    ("«n» := 1", "cannot assign the argument"),
    ("const c = 1; «c» += 1", "cannot assign the const"),
    ("iter i from 1 to 2 do «i» := 1 done", "cannot assign the loop index"),
    ("var x = 1; «x = 2»", "expected an instruction"),
    ("const x = «n + true»", "does not apply to nat and bool"),
    ("const x = n / «0»", "divides by zero"),
    ("const x = «[]»", "not known"),
    ("const x = (1, 2)[«2»]", "from 0 to 1"),
    ("const x = «if n > 0 then 1»", "needs an `else`"),
    ('const x = n > 0 ? 1 : «"a"»', "expected nat"),
    ("const f = lambda<nat>((x : nat) -> «n»)", "cannot capture"),
    ("«match some(n) with | some(x) -> () end»", '(missing "none")'),
    ("for «x» in make_map<nat, nat>([]) do () done", "a key and a value"),
    ("const x = «michelson<nat> { DROP; PUSH int 1 } [n]»", "must leave"),
    ("michelson { «DROP» }", "DROP"),
    ("transfer 0tz to entry self.«later»()", "declared above"),
    ("«return n»", "nothing to return"),
    ("«sandbox_exec(n, n, n)»", "address of the sandbox"),
    ("const c = «self_contract<string>»", "not the type of the entrypoint"),
]
CASES = DECLARATIONS + [(f"entry e(n : nat) {{ {code} }}", text) for code, text in INSTRUCTIONS]


def errors(text: str) -> tuple:
    with pytest.raises(sagnac.Refusal) as caught:
        sagnac.compile_text(text, name="t.arl")
    return caught.value.errors


@pytest.mark.parametrize(("marked", "message"), CASES, ids=[message for _, message in CASES])
def test_message_and_place(marked: str, message: str) -> None:
    text = f"archetype t\n{marked}"
    first = errors(text.replace("«", "").replace("»", ""))[0]
    assert message in first.message
    assert (first.span.start, first.span.end) == (text.index("«"), text.index("»") - 1)


def test_the_header_is_needed_for_a_contract() -> None:
    assert "starts with `archetype`" in errors("entry e() {}")[0].message


def test_checking_goes_on_without_echoes() -> None:
    found = errors("archetype t entry e() { const x = nope; const y = x + 1; fail(1 + true) }")
    assert [error.span.text for error in found] == ["nope", "1 + true"]


def test_parsing_resumes_at_the_next_declaration() -> None:
    found = errors("archetype t\nentry a() { to }\nentry b() { () }\nentry c() { when }")
    assert [error.span.line for error in found] == [2, 4]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("entry e() { iter i to 3 do () done }", "counts from 1"),
        (ASSET + "entry e() { a[1].v += 1; a[1].v := a[1].v * 2 }", "does not see"),
        ("variable s : set<nat> = [] function f() : nat { s.add(1); return 1 }", "is lost"),
    ],
)
def test_warnings(code: str, message: str) -> None:
    (warning,) = sagnac.check_text(f"archetype t\n{code}", name="t.arl")
    assert warning.severity == "warning"
    assert message in warning.message
