"""Random Mars contracts that are well typed, end, and keep to what the chain has."""

import random

NUM, LIST, PAIR, SHAPE, MAYBE = "Num", "List(Num)", "Pair(Num, List(Num))", "Shape", "Maybe(Num)"
TYPES = (NUM, LIST, PAIR, SHAPE, MAYBE)

DECLARATIONS = """
import prelude

type Shape:
    Dot
    Mark()
    Line(size :: Num)
    Path(points :: List(Num), size :: Num)

def limit :: Num = 2 + 3
def plus(x :: Num, y :: Num) :: Num = x + y

def pick(which :: Num, x :: a, y :: a) :: a:
    if which:
        return x
    return y

def even(n :: Num) :: Num:
    if n:
        return odd(n - 1)
    return 1

def odd(n :: Num) :: Num:
    if n:
        return even(n - 1)
    return 0
"""

# Each `{}` is filled with an expression of the type at its place in the rest of the row.
_FORMS = {
    NUM: [
        *[(f"({{}} {operator} {{}})", NUM, NUM) for operator in ("+", "-", "*", "//", "%")],
        ("({} // 3)", NUM),
        ("({} % -4)", NUM),
        ("-{}", NUM),
        ("limit",),
        *[(f"{name}({{}}, {{}})", NUM, NUM) for name in ("and", "or", "min")],
        ("not({})", NUM),
        ("even({} % 5)", NUM),
        ("length({})", LIST),
        ("foldr(plus, {}, {})", NUM, LIST),
        ("Cons({}, {}).head", NUM, LIST),
        ("{}.fst", PAIR),
        ("{}.size", SHAPE),
    ],
    LIST: [
        ("Cons({}, {})", NUM, LIST),
        ("reverse({})", LIST),
        ("range(0, {} % 4)", NUM),
        ("map(plus({}, ...), {})", NUM, LIST),
        ("filter(cmp({}, ...), {})", NUM, LIST),
        ("{}.snd", PAIR),
        ("{}.tail", LIST),
    ],
    PAIR: [("Pair({}, {})", NUM, LIST), ("({}.fst := {})", PAIR, NUM)],
    SHAPE: [("Line({})", NUM), ("Path({}, {})", LIST, NUM), ("({}.size := {})", SHAPE, NUM)],
    MAYBE: [("Just({})", NUM), ("id(Just)({})", NUM)],
}
_CONSTRUCTORS = {
    LIST: [("Nil",), ("Cons({}, {})", NUM, LIST)],
    PAIR: [("Pair({}, {})", NUM, LIST)],
    SHAPE: [("Dot",), ("Mark()",), ("Line({})", NUM), ("Path({}, {})", LIST, NUM)],
    MAYBE: [("Nothing",), ("Just({})", NUM)],
}


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.parameter, self.storage = self.random.choices(TYPES, k=2)
        self.names = {
            type_: [f"{letter}{n}" for n in range(3)]
            for letter, type_ in zip("nlpsm", TYPES, strict=True)
        }
        self.lines: list[str] = []

    def contract(self) -> str:
        """A file whose procedure `step` is the contract."""
        first, second = self.names[self.parameter][0], self.names[self.storage][1]
        self.lines = [
            f"def step({first} :: {self.parameter}, {second} :: {self.storage}) :: {self.storage}:"
        ]
        ready = self.block(1, {first, second}, 5)
        if ready is not None:
            self.lines.append(f" return {self.expression(self.storage, ready, 3)}")
        declared = [
            f" var {name} :: {type_}"
            for type_, names in self.names.items()
            for name in names
            if name not in (first, second)
        ]
        return "\n".join([DECLARATIONS, self.lines[0], *declared, *self.lines[1:], ""])

    def value(self, type_: str) -> str:
        if type_ == NUM:
            return str(self.random.choice([-7, -2, -1, 0, 1, 2, 3, 7, 10**20]))
        form, *parts = self.random.choice(_CONSTRUCTORS[type_])
        return form.format(*map(self.value, parts))

    def expression(self, type_: str, ready: set[str], depth: int = 2) -> str:
        chance = self.random.random()
        if depth == 0 or chance < 0.2:
            names = [name for name in self.names[type_] if name in ready]
            return self.random.choice(names * 3 + [self.value(type_)])
        form, *parts = self.random.choice(_FORMS[type_])
        if chance > 0.9:
            form, *parts = "pick({}, {}, {})", NUM, type_, type_
        elif chance > 0.7 and type_ == NUM:
            operator = self.random.choice(["==", "!=", "<", "<=", ">", ">="])
            form, parts = f"({{}} {operator} {{}})", [self.random.choice(TYPES)] * 2
        texts = [self.expression(part, ready, depth - 1) for part in parts]
        return form.format(*[f"id({text})" if text == "Nil" else text for text in texts])

    def pattern(self, type_: str, bound: set[str], form: tuple[str, ...] | None = None) -> str:
        """A random pattern, or one that matches all that the constructor `form` builds."""
        if form is not None:
            return form[0].format(*[self.variable(part, bound) for part in form[1:]])
        if self.random.random() < 0.3:
            return self.variable(type_, bound)
        if type_ == NUM:
            return self.value(NUM)
        text, *parts = self.random.choice(_CONSTRUCTORS[type_])
        return text.format(*[self.pattern(part, bound) for part in parts])

    def variable(self, type_: str, bound: set[str]) -> str:
        name = self.random.choice([name for name in self.names[type_] if name not in bound] + ["_"])
        bound.add(name)
        return name

    def block(self, depth: int, ready: set[str], most: int = 2) -> set[str] | None:
        """Write statements. Gives the variables that are then set, or None if all paths return."""
        for _ in range(self.random.randint(1, most)):
            after = self.statement(depth, ready)
            if after is None:
                return None
            ready = after
        return ready

    def statement(self, depth: int, ready: set[str]) -> set[str] | None:
        def write(line: str) -> None:
            self.lines.append(" " * depth + line)

        kinds = ["assign"] * 4 + ["if", "if", "switch", "switch", "while"] * (depth < 4)
        kind = self.random.choice(kinds + ["return"] * (depth - 1) + ["error"] * (depth > 3))
        type_ = self.random.choice(TYPES)
        if kind == "return":
            write(f"return {self.expression(self.storage, ready)}")
            return None
        if kind == "error":
            write(f'error("line {len(self.lines)}")')
            return None
        if kind == "assign":
            bound: set[str] = set()
            pattern = (
                self.pattern(type_, bound, _CONSTRUCTORS[PAIR][0])
                if type_ == PAIR
                else self.variable(type_, bound)
            )
            write(f"{pattern} = {self.expression(type_, ready)}")
            return ready | bound
        if kind == "while" and "l0" in ready and self.random.random() < 0.6:
            # A list's traversal, which becomes a loop over the list unless it is disturbed.
            lines = len(self.lines)
            write("while 1:")
            write(" switch l0:")
            write("  case Nil:")
            write(f"   return {self.expression(self.storage, ready)}")
            write("  case Cons(n2, l0):")
            self.block(depth + 3, ready | {"n2"})
            if not any("l0" in line.partition(" = ")[0] for line in self.lines[lines + 5 :]):
                return None
            del self.lines[lines:]  # it might never end
        if kind == "while":
            write(f"turns{depth} = {self.expression(NUM, ready)} % 3")
            write(f"while turns{depth}:")
            write(f" turns{depth} = turns{depth} - 1")
            self.block(depth + 1, ready)
            return ready
        outcomes = []
        if kind == "if":
            for word in ["if", "elif"][: self.random.randint(1, 2)]:
                write(f"{word} {self.expression(NUM, ready)}:")
                outcomes.append(self.block(depth + 1, ready))
            if self.random.random() < 0.5:
                write("else:")
                outcomes.append(self.block(depth + 1, ready))
            else:
                outcomes.append(ready)
        else:
            write(f"switch {self.expression(type_, ready)}:")
            for form in [None] * self.random.randint(0, 2) + _CONSTRUCTORS.get(
                type_, [("{}", NUM)]
            ):
                bound = set()
                write(f" case {self.pattern(type_, bound, form)}:")
                outcomes.append(self.block(depth + 2, ready | bound))
        onward = [outcome for outcome in outcomes if outcome is not None]
        return set.intersection(*onward) if onward else None
