"""Each wrong program is refused at its own line and column, and Python's habits with the fix."""

import textwrap

import pytest

from sagnac import check_text
from tests.languages.indigo.programs import source

OPENING = """
class Account(Record):
    total: nat
class Closed(Record): pass
class Storage(Record):
    count: nat
    items: list[int]
    others: list[int]
    accounts: BigMap[int, Account]
    state: Account | Closed
    maybe: int | None
ADMIN = 1
TABLE = [1]
def forever(n): return forever(n)
@function
def grown(items: list[int]) -> int:
    items.append(1)
    return 0
class C(Contract):
    storage: Storage
    @entrypoint
    def go(self, n: int) -> None:
"""

# The body, with ¦ where the error starts, and words from its message or hint.
BODIES = [
    ("¦self.storage.count -= 1", "as_nat"),
    ("self.storage.count = ¦n", "expected `nat`"),
    ("¦self.storage.cont = 1", "did you mean `count`"),
    ("¦self.count = 1", "self.storage.count"),
    ("¦storage.count = 1", "`self.storage`"),
    ("¦self = 1", "use a new name"),
    ("¦self.storage.count == 1", "to assign write `=`"),
    ("_x = 1\n¦_x = 'a'", "keeps its type"),
    ("if n:\n    x = 1\nassert ¦x", "not every branch"),
    ("for x in [1]:\n    pass\nassert ¦x", "only inside a loop"),
    ("assert ¦ADMIN\nADMIN = 2", "nothing has been assigned"),
    ("assert ¦(n > 0, 'small')", "no brackets"),
    ("assert ¦self.storage.maybe", "is not None"),
    ("assert ¦self.storage.maybe + 1", "may be None"),
    ("assert ¦self.storage.maybe < 1", "no order"),
    ("_x = ¦n or 1", "a if test else b"),
    ("_x = ¦n / 2", "`//`"),
    ("_x = ¦1.5", "whole numbers"),
    ("assert ¦chain.amount > 0", "mutez(...)"),
    ("assert ¦n is ADMIN", "`==`"),
    ("assert ¦self.storage.accounts[1] is None", "m.get(k)"),
    ("¦ValueError('no')", "`raise`"),
    ("¦print(n)", "emit"),
    ("fail(¦f'{n}')", "tuple of values"),
    ("fail(¦'café')", "U+00E9"),
    ("_x = ('é'.encode(), ¦nope)", "unknown name"),
    ("_x = ¦address('tz1nope')", "not a valid"),
    ("_x = ¦[]", "annotate"),
    ("a = TABLE\n¦a.append(n)", "would change a constant"),
    ("¦TABLE.append(n)", "constant"),
    ("¦try:\n    pass\nexcept KeyError:\n    pass", "cannot be caught"),
    ("return ¦n", "expected `None`"),
    ("for _k in ¦self.storage.accounts:\n    pass", "keep its keys"),
    ("match ¦self.storage.state:\n    case Account():\n        pass", "Closed()"),
    ("match n:\n    case ¦ADMIN:\n        pass", "other == ADMIN"),
    ("a = self.storage.accounts.get(n, Account(0))\n¦a.total += 1", "new(...)"),
    ("a = self.storage.accounts[n]\ndel self.storage.accounts[n]\n¦a.total = 1", "new(...)"),
    ("old = self.storage.items\nself.storage.items.append(1)\nassert ¦old", "new(...)"),
    ("a = [n]\nself.storage.items = a\n¦a.append(1)", "also change the storage"),
    ("self.storage.others = self.storage.items\n¦self.storage.items.clear()", "also change"),
    ("a = [n]\nb = a\nwhile ¦b:\n    a.pop(0)", "shares its value"),
    ("for x in self.storage.items:\n    ¦self.storage.items.append(x)", "still reading"),
    ("_a = ¦_b = [n]", "share one value"),
    ("f: Callable[[int], int] = lambda m: m + ¦n\nn = 2\nassert f(1)", "miss later ones"),
    ("_f: Callable[[], nat] = lambda: ¦self.storage.count", "cannot see the storage"),
    ("_f: Callable[[], None] = lambda: ¦emit('a')", "transfer_operation"),
    ("¦delegate_operation(None)", "perform"),
    ("¦transfer(implicit_account(key_hash(n)))", "needs `argument`"),
]
FILES = [
    ("def g(xs=[1]): ¦xs.clear()\n@contract\ndef f(p: int, s: None): g()", "a constant"),
    (OPENING.replace("n forever", "n ¦forever") + "        forever(n)", "@function"),
    (OPENING.replace(" items.append", " ¦items.append") + "        _ = grown([])", "caller"),
    (
        OPENING
        + "        pass\n    @view\n    def v(self) -> None:\n        ¦self.storage.count = 1",
        "view",
    ),
    ("@contract\n¦def f(p: int, s: int) -> int:\n    if p: return s", "without returning"),
    ("@contract\ndef f(¦p, s: int) -> int: return s", "needs a type"),
    ("class R(Record):\n    ¦x: float\n@contract\ndef f(p: R, s: int): return s", "whole numbers"),
    ("class R(Record):\n    ¦x: 'list[R]'\n@contract\ndef f(p: R, s: int): return s", "itself"),
    ("@contract\ndef f(p: ¦set[list[int]], s: int): return s", "used as a key"),
    ("@contract\ndef f(p: ¦int | str, s: int): return s", "only records"),
    ("class C(Contract):\n    ¦count: int", "field of a `Record`"),
    ("¦class C(Contract):\n    def __init__(self): pass", "would not call"),
    ("¦class C(Contract):\n    def go(self): pass", "@entrypoint"),
    ("class C(Contract):\n    @entrypoint\n    ¦def go(self, n: int = 1): pass", "default"),
    ("if ¦chain.level > 1: pass", "only while a contract runs"),
    ("x = 1 + ¦{}['k']", "KeyError"),
    ("¦raise SystemExit(0)", "__main__"),
    ("x = ¦“a”", "looks like"),
    ("¦return 1", "outside function"),
]


@pytest.mark.parametrize(
    ("text", "words"),
    [(OPENING + textwrap.indent(body, " " * 8), words) for body, words in BODIES] + FILES,
    ids=[words for _, words in BODIES + FILES],
)
@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_refused_where_it_stands(text, words):
    text = source(text)
    found = check_text(text.replace("¦", ""), name="wrong.py")
    (error,) = [each for each in found if each.severity == "error"]
    assert words in f"{error.message} {error.hint}"
    assert (error.span.source.name, error.span.start) == ("wrong.py", text.index("¦"))


def test_an_unused_variable_warns_unless_it_starts_with_an_underscore():
    body = "        idle = new(n)\n        _idle = n\n"
    body += "        copy = new(self.storage)\n        copy.count = 1"
    found = check_text(source(OPENING + body), name="idle.py")
    assert [(each.severity, each.span.text) for each in found] == [
        ("warning", "idle"),
        ("warning", "copy"),
    ]


def test_each_method_reports_its_own_error():
    body = "        one\n    @entrypoint\n    def other(self) -> None:\n        two"
    assert [each.span.text for each in check_text(source(OPENING + body), name="a.py")] == [
        "one",
        "two",
    ]
