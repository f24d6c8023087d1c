"""What compiles must give what Python gives when it runs the same function."""

import textwrap

import pytest

from tests.languages.indigo.programs import Program

DECLARATIONS = """
class Point(Record):
    x: int
    y: int = 7
    def moved(self, by): return Point(self.x + by, self.y)
    def double(self) -> None: self.x *= 2
    @property
    def size(self) -> int: return abs(self.x) + abs(self.y)
class Empty(Record): pass
class Bag(Record):
    items: list[int] = []
    best: Point | None = None
class Colour(Enum):
    RED = 1
    GREEN = 2
LIMITS = {"low": 2, "high": 5}
def shape(n: int) -> Point | Empty | None:
    if n < 0: return None
    return Point(n) if n else Empty()
def halved(n):
    if n % 2: return None
    return n // 2
def credit(entries, key, amount=1):
    entries[key] = entries.get(key, 0) + amount
@function
def factorial(n: int) -> int:
    return 1 if n < 2 else n * factorial(n - 1)
def twice(f: Callable[[int], int], n: int) -> int: return f(f(n))
def adder(n: int) -> Callable[[int], int]: return lambda m: m + n
"""
NUMBERS = [("0", "0"), ("4", "3"), ("-7", "2"), ("7", "-2"), ("-6", "-4"), ("1", "9")]

EXPRESSIONS = """
p + s * 2 - -p
p // s + 100 * (p % s)
divmod(p, 3)[0] * 10 + divmod(p, -3)[1]
abs(p) ** 3 + 2 ** abs(s) + 10**6
(abs(p) << 2 | abs(s) >> 1) ^ 5 ^ (p & 6) ^ (3 & s)
~p
int(0 <= p < s) + 2 * int(p != s == 3 or not s)
int(p > 0 and 10 // p > s)
int(even(p)) + 2 * int(odd(s))
min(p, s, 2) * 100 + max([p, s, 0])
min(x for x in [p, s] if x > 0)
sum(x * y for x in range(p) for y in range(s, 0, -1) if x != y)
sum([p, s], 5)
int(any(10 // x > 2 for x in [1, p])) + 2 * int(all(x > 0 for x in (p, s)))
[10, 20, p][abs(s)]
sum(i * x for i, x in enumerate(reversed([p, *[s, 3]] + [4])))
len({p, s} | {0}) + 10 * len({p, s} & {4, 2}) + 100 * len({p, s} - {0}) + 1000 * len({p} ^ {4})
int(p in [1, 4]) + 2 * int(s not in (2, 3)) + 4 * int(p in {0: 1})
{x: x * x for x in range(5)}[abs(p)]
({p: 1} | {s: 2}).get(0, 9) + sum({1: p, 2: s}.values())
len("abcdef"[p:s]) * 100 + len("abcdef"[:p]) * 10 + len(b"abcdef"[s:])
int("".join(["ab", "c"])[1:] + "d" == "bcd") + len("é".encode())
Point(y=p, x=s).moved(3).size + replace(Point(p), y=s).y
LIMITS["high"] * p
Point(p).moved(1).moved(s).moved(2).x
factorial(p)
twice(adder(p), s) + twice(lambda n: n * s, 1)
int((p, s) < (1, 10)) + 2 * int(halved(p) == 2) + 4 * int([x for x in [p] if x] == [])
""".strip().split("\n")

BODIES = """
if p < 0:
    kind = 1
elif p == 0:
    kind = abs(s)
else:
    kind = 3
return kind
--
if p < 0:
    if s > 0:
        return 5
    a, b = 1, 2
else:
    a, b = s, p
return a * 10 + b
--
while True:
    s += 1
    if s % 3 == 0:
        continue
    if s > p:
        break
    p -= 2
return s * 100 + p
--
for i in range(1, 10, 2):
    for j in [1, 2, 3]:
        if j == p:
            break
        if i * j == s:
            return i
        s += 1
return s
--
i = -1
for i in range(p):
    p += 1
return i
--
half = halved(p)
if half is None or half < 0:
    return -1
half += 1
return half
--
if (half := halved(p)) is not None:
    s += half
assert s != 2, "two"
assert s
return s
--
match shape(p):
    case None:
        r = 1
    case Point(x=1 | 2):
        r = 2
    case Point(x, y) if x > s:
        r = x + y
    case Point() as point:
        r = point.x
    case Empty():
        raise ValueError("blank")
return r
--
found = shape(p)
if found is None:
    return 0
if isinstance(found, Empty):
    return 1
found.x += s
found.double()
return found.x
--
match halved(p):
    case None:
        return s
    case half:
        return half + 1
--
match [x for x in [p, s] if x > 0], Colour.RED if p else Colour.GREEN:
    case [], Colour.RED:
        return 1
    case [only], _:
        return only
    case [a, *rest], _:
        return a * len(rest)
    case _:
        return 2
--
points = {0: Point(1), 4: Point(2)}
points[p].y += s
points[p].double()
points[9] = Point(3)
del points[0]
return points.pop(4).size + len(points) + points.pop(5, Point(0)).y
--
bag = Bag()
items = bag.items
items.append(p)
items.insert(0, s)
items += [3]
bag.items.reverse()
bag.best = Point(p)
bag.best.x += bag.items.pop(0)
return bag.best.x * 100 + bag.items[0] * 10 + len(items)
--
counts: dict[int, int] = {}
credit(counts, p)
credit(counts, key=s, amount=5)
return counts[p]
--
a = [p]
b = new(a)
b.append(s)
members = set(a)
members.add(4)
members.discard(0)
members.remove(p)
return len(a) * 100 + len(b) * 10 + len(members)
--
def scaled(n):
    return n * p
p += 1
p, s = s, p
return scaled(s)
--
n = abs(p)
n <<= 2
n |= 1
n ^= 6
n &= 29
n >>= 1
n **= 2
s *= n
s //= 3
s %= 11
return s
--
best: int | None = None
for x in [p, s, 1]:
    if best is None or x > best:
        best = x
return 0 if best is None else best
""".strip().split("\n--\n")


@pytest.mark.parametrize("body", [f"return {each}" for each in EXPRESSIONS] + BODIES)
def test_agrees_with_python(body):
    main = "@contract\ndef main(p: int, s: int) -> int:\n" + textwrap.indent(body, "    ")
    program = Program(DECLARATIONS + main)
    assert not program.unit.warnings
    for parameter, storage in NUMBERS:
        program.agrees_with_python(parameter, storage)


@pytest.mark.parametrize(
    ("expression", "type_", "expected"),
    [
        ("(tez(2) - mutez(abs(p))) * 2 // 3", "mutez", "mutez(1333330)"),
        ('tez("0.5") // mutez(1000) + 0', "nat", "500"),
        ("mutez(1) - tez(abs(p))", "mutez", 'fails "OverflowError"'),
        (
            'timestamp("2020-01-01T00:00:00Z") + abs(p) - 1',
            "timestamp",
            'timestamp("2020-01-01T00:00:03Z")',
        ),
        ("is_nat(p - 5)", "nat | None", "None"),
        ('as_nat(-p, ("negative", p))', "nat", 'fails ("negative", 4)'),
        ("unwrap(non_zero(p - 4))", "int", 'fails "ValueError"'),
        ("ediv(-7, -p)", "tuple[int, nat] | None", "(2, 1)"),
        ('slice_of("abcdef", 1, abs(p))', "str | None", '"bcde"'),
        ('unpack(pack((p, "a")), tuple[int, str])', "tuple[int, str] | None", '(4, "a")'),
        ('bytes_to_nat(to_bytes(p) + bytes.fromhex("01")) + bytes_to_int(b"\\xff")', "int", "1024"),
        ('sha256(b"")[:2] + blake2b(b"")[:1]', "bytes", 'b"\\xe3\\xb0\\x0e"'),
        ("Unit() if p else None", "Unit | None", "Unit()"),
        ('p if p < 0 else fail("no")', "int", 'fails "no"'),
        ("BigMap[int, int]({p: 1}).get(p)", "int | None", "1"),
        (
            "read_ticket(unwrap(join_tickets("
            "unwrap(split_ticket(unwrap(create_ticket(p, 5)), (2, 3))))))[0][1]",
            "tuple[int, nat]",
            "(4, 5)",
        ),
    ],
)
def test_what_python_lacks(expression, type_, expected):
    program = Program(
        f"class Box(Record):\n    value: {type_}\n"
        f"@contract\ndef main(p: int, s: list[Box]) -> list[Box]:\n    return [Box({expression})]"
    )
    boxed = expected if expected.startswith("fails") else f"[Box(value={expected})]"
    assert program.compiled("4", "[]") == boxed
