"""Random well-typed Michelson, rich in what the passes look for: shuffles, guards and repeats.

Each step is a guess that the type checker accepts, so nothing here relies on the passes' own idea
of types.
"""

from functools import cache
from random import Random

from sagnac.michelson import types
from sagnac.michelson.checker.scripts import check_code
from sagnac.michelson.micheline import Seq
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from sagnac.michelson.types import Type
from sagnac.source.diagnostics import Refusal

START = (
    "nat int bool (option nat) (or nat string) (list nat) (map nat nat) (pair nat int string) nat"
)

_PUSHES = """
    PUSH nat 0 | PUSH nat 1 | PUSH nat 1000000 | PUSH int 0 | PUSH int -3 | PUSH bool True
  | PUSH bool False | PUSH string "a rather long message" | PUSH string "another message" | UNIT
  | NIL nat | NONE nat | PUSH (option nat) (Some 2) | PUSH (or nat string) (Right "x") | AMOUNT
  | PUSH mutez 0 | PUSH mutez 9000000000000000000 | SENDER | EMPTY_MAP nat nat
  | PUSH (pair nat int string) (Pair 1 2 "three") | PUSH nat 1 ; PUSH string "tag" ; PAIR
  | LAMBDA nat nat { PUSH nat 3 ; MUL } | LAMBDA nat nat { DUP ; DUP ; DROP ; ADD }
  | PUSH nat 5 ; PUSH nat 7 ; TICKET ; IF_NONE { UNIT ; FAILWITH } {} | NIL (ticket nat)
"""
_WORK = """
    ADD | SUB | MUL | AND | OR | XOR | NOT | NEG | ABS | INT | ISNAT | EDIV | EQ | LT | GE | SIZE
  | COMPARE ; EQ | COMPARE ; NEQ | COMPARE ; LT | COMPARE ; GE | COMPARE ; LE ; NOT | COMPARE
  | PAIR | PAIR 3 | UNPAIR | UNPAIR 3 | CAR | CDR | GET 3 | GET 4 | GET 0 | UPDATE 1 | UPDATE 2
  | SOME | LEFT string | RIGHT nat | CONS | GET | MEM | UPDATE | GET_AND_UPDATE | CONCAT
  | READ_TICKET | DUP ; CAR ; SWAP ; CDR | DUP ; CDR ; SWAP ; CAR | CDR ; SWAP ; PAIR
  | SWAP ; CAR ; PAIR | UNPAIR ; DIP { UNPAIR } | DIP { PAIR } ; PAIR | INT ; SUB
  | PUSH nat 0 ; COMPARE ; LT | PUSH int 0 ; SWAP ; COMPARE ; GT | PUSH nat 0 ; ADD
  | PUSH bool False ; COMPARE ; EQ | IF { PUSH bool False } { PUSH bool True }
  | IF { DUP 2 ; EQ } { PUSH bool False } | IF { PUSH bool True } { DUP 3 ; INT ; GT }
  | IF_NONE { NONE int } { NEG ; SOME } | IF_NONE { PUSH nat 0 } {} | IF_NONE {} { DROP }
  | IF_NONE { PUSH bool False } { DUP 2 ; COMPARE ; EQ } | IF { EQ } { DROP ; PUSH bool True }
  | IF_NONE { PUSH bool True } { LEVEL ; COMPARE ; NEQ }
  | IF_NONE {} { DUP ; DIG 2 ; ADD ; SWAP ; DROP }
  | GE ; DUP 2 ; GT ; OR ; IF {} { NOW ; FAILWITH } | LT ; LOOP { NOW ; FAILWITH }
  | PUSH nat 1 ; ADD | PUSH int 1 ; SWAP ; SUB | PUSH nat 2 ; MUL | PUSH int 2 ; MUL
  | PUSH int 1 ; ADD
  | IF { PUSH int 0 } { PUSH int 1 } | IF { PUSH nat 1 } { PUSH nat 0 }
  | PUSH string "" ; COMPARE ; LT
  | PUSH nat 3 ; SWAP ; EDIV ; IF_NONE { PUSH string "never" ; FAILWITH } { CDR }
  | UNIT ; PAIR | DROP ; UNIT | PUSH (pair string string) (Pair "tag" "another message")
  | SWAP ; EXEC | EXEC | DUP 2 ; PAIR ; DIG 3 ; DIG 3 ; PAIR ; DUG 2 ; PAIR ; PAIR | MAP {}
  | DIG 4 ; DIG 3 ; PAIR 3 ; DIG 2 ; UNIT ; PAIR ; DUP ; DUG 3 ; PAIR
  | LEFT nat ; DUP 3 ; IF {} { DROP ; LEVEL ; RIGHT nat } ;
    IF_LEFT { NEG ; UNIT ; SOME } { NEG ; NONE unit }
  | LAMBDA nat nat { DUP ; DUP ; DROP ; MUL } ; SWAP ; EXEC
"""
_FAILURES = """
    PUSH string "a rather long message" ; FAILWITH | PUSH string "another message" ; FAILWITH
  | PUSH nat 1 ; PUSH string "tag" ; PAIR ; FAILWITH | PUSH string "tag" ; PAIR ; FAILWITH
  | PUSH string "only the owner of the contract may mint" ; FAILWITH
  | PUSH string "only the owner of the contract may burn" ; FAILWITH
  | PUSH string "not even the owner of the contract may burn" ; FAILWITH
  | DROP 2 ; DIG 2 ; FAILWITH | DUP 3 ; FAILWITH | SWAP ; DROP ; PAIR ; FAILWITH
"""
# Longer pieces of work, with their operands from the top down, for the outliner to find.
_ROUTINES = [
    (
        "bool (ticket nat)",
        'IF { READ_TICKET ; CDR ; UNPAIR ; MUL ; NOW ; PAIR ; SOME ; PUSH string "%s" ; PAIR ; '
        "PACK ; SHA256 ; SIZE ; LEVEL ; SUB ; FAILWITH } {}",
    ),
    ("nat (lambda nat nat)", 'EXEC ; PUSH string "%s" ; DROP'),
    (
        "nat (map nat nat)",
        'GET ; IF_NONE { PUSH nat 4 } { DUP ; PUSH nat 7 ; COMPARE ; EQ ; IF { PUSH string "%s" ; '
        "FAILWITH } {} } ; PUSH nat 3 ; MUL ; DUP ; ADD",
    ),
    (
        "nat nat (list nat)",
        "DIG 2 ; ITER { DUP 3 ; MUL ; ADD ; PUSH nat 97 ; SWAP ; EDIV ; "
        'IF_NONE { PUSH string "%s" ; FAILWITH } { CDR } } ; SWAP',
    ),
    (
        "int nat",
        'DUP 2 ; DUP 2 ; SUB ; GT ; IF { SWAP ; NEG } { PUSH string "%s" ; SIZE ; DIG 2 ; SUB } ; '
        "DUP 2 ; DUP 2 ; MUL ; ABS",
    ),
    (
        "unit unit",
        'DROP 2 ; PUSH mutez 5 ; AMOUNT ; COMPARE ; GT ; IF { PUSH string "%s" ; FAILWITH } {}',
    ),
]

Stack = list[Type] | None


@cache
def _parsed(code: str) -> Seq:
    node = parse_expression("{" + code + "}")
    assert isinstance(node, Seq)
    return node


def _after(code: str, stack: list[Type]) -> Stack:
    after = check_code(_parsed(code), stack).after
    return None if after is None else list(after)


def _text(type_: Type) -> str:
    return "(" + to_line(types.to_micheline(type_)) + ")"


@cache
def _comb(text: str) -> list[Type]:
    stack = _after("UNPAIR 2 ; DROP", [types.from_micheline(parse_expression(f"pair unit {text}"))])
    assert stack
    items, rest = [], stack[0]
    while rest.name == "pair":
        items.append(rest.args[0])
        rest = rest.args[1]
    return [*items, rest]


def _is_data(type_: Type) -> bool:
    """A lambda's code may change, so it must not be looked at."""
    return type_.packable and "lambda" not in _text(type_)


def _some_value(type_: Type) -> str:
    name, args = type_.name, type_.args
    if name == "pair":
        return f"{_some_value(args[1])} ; {_some_value(args[0])} ; PAIR"
    if name == "or":
        return f"{_some_value(args[0])} ; LEFT {_text(args[1])}"
    if name == "lambda":
        return "LAMBDA nat nat { PUSH nat 9 ; XOR }"
    if name == "ticket":
        return "PUSH nat 5 ; PUSH nat 8 ; TICKET ; IF_NONE { UNIT ; FAILWITH } {}"
    if args:
        empty = {"list": "NIL", "option": "NONE", "map": "EMPTY_MAP"}[name]
        return " ".join([empty, *map(_text, args)])
    literal = {"string": '"s"', "bool": "False", "unit": "Unit"}.get(name, "2")
    return "SENDER" if name == "address" else f"PUSH {name} {literal}"


class Generator:
    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self._earlier: list[str] = []

    def script(self, length: int) -> str:
        """A contract that leaves all the data on its stack, packed, in its storage."""
        start = _comb(START)
        code, stack = self._block(start, length, 0)
        code.insert(0, f"CAR ; UNPAIR {len(start)}")
        if stack is not None:
            kept = [t for t in stack if _is_data(t)] + [types.UNIT] * 2
            code += self._reshape(stack, kept)
            code.append(f"PAIR {len(kept)} ; PACK ; NIL operation ; PAIR")
        return f"{{ parameter (pair {START}) ; storage bytes ; code {{ {' ; '.join(code)} }} }}"

    def argument(self) -> str:
        pick = self._random.choice
        return " ".join(
            ["Pair", pick("0127"), pick(["0", "-1", "3"]), pick(["True", "False"])]
            + [pick(["None", "(Some 0)", "(Some 5)"]), pick(["(Left 1)", '(Right "r")'])]
            + [pick(["{}", "{ 1 }", "{ 2 ; 0 ; 7 }"]), pick(["{}", "{ Elt 0 7 ; Elt 1 2 }"])]
            + [pick(['(Pair 0 1 "p")', '(Pair 3 0 "q")']), pick("014")]
        )

    def _pick(self, choices: str) -> str:
        return self._random.choice(choices.split("|")).strip()

    def _block(self, stack: list[Type], length: int, depth: int) -> tuple[list[str], Stack]:
        code: list[str] = []
        for _ in range(length):
            for _ in range(12):
                try:
                    step = self._step(stack, depth)
                    after = _after(step, stack)
                except Refusal:
                    continue
                if after is not None and sum(t.size for t in after) < 150:
                    code.append(step)
                    stack = after
                    break
            if self._random.random() < 0.15 and code:
                self._earlier.append(" ; ".join(code[-self._random.randint(2, 6) :]))
        return code, stack

    def _step(self, stack: list[Type], depth: int) -> str:
        random = self._random
        roll = random.random()
        if roll < 0.22:
            name = random.choice(["DUP", "DUP", "DIG", "DIG", "DUG", "DROP"])
            return f"{name} {random.randint(0, 2 if name == 'DROP' else len(stack))}"
        if roll < 0.27:
            return random.choice(["SWAP", "DUP", f"DIG {random.randint(1, 6)} ; DROP"])
        if roll < 0.37:
            return self._pick(_PUSHES)
        if roll < 0.45 and self._earlier:
            return random.choice(self._earlier)
        if roll < 0.52:
            operands, work = random.choice(_ROUTINES)
            message = random.choice(["one", "one", "a rather long message"])
            return " ; ".join([*self._fetch(stack, _comb(operands)), work % message])
        if roll < 0.64 and depth < 3:
            return self._nested(stack, depth + 1)
        for _ in range(20):
            fetches = [
                f"DUP {random.randint(1, len(stack) + 1)}" for _ in range(random.randint(0, 2))
            ]
            step = " ; ".join([*fetches, self._pick(_WORK)])
            try:
                _after(step, stack)
                break
            except Refusal:
                continue
        return step

    def _fetch(self, stack: list[Type], wanted: list[Type], move: float = 0.3) -> list[str]:
        """Code that brings values of these types to the top, moving some and copying others."""
        code, rest = [], list(stack)
        for done, type_ in enumerate(reversed(wanted)):
            places = [i for i, other in enumerate(rest) if other is type_]
            if not places or self._random.random() < 0.05:
                code.append(_some_value(type_))
                continue
            place = places[-1] if self._random.random() < move else self._random.choice(places)
            if type_.duplicable and self._random.random() > move:
                code.append(f"DUP {done + place + 1}")
            else:
                code.append(f"DIG {done + place}")
                del rest[place]
        return code

    def _reshape(self, stack: list[Type], goal: list[Type]) -> list[str]:
        same = 0
        while same < min(len(stack), len(goal)) and stack[~same] is goal[~same]:
            same += 1
        stack, goal = stack[: len(stack) - same], goal[: len(goal) - same]
        code = self._fetch(stack, goal, 0.9)
        spare = len(stack) - sum(step.startswith("DIG") for step in code)
        return [*code, f"DIP {len(goal)} {{ DROP {spare} }}"]

    def _nested(self, stack: list[Type], depth: int) -> str:
        random = self._random
        if random.random() < 0.15:
            n = random.randint(0, min(3, len(stack)))
            return f"DIP {n} {{ {' ; '.join(self._block(stack[n:], 3, depth)[0])} }}"
        name, subject, *handed = random.choice(
            [
                ("IF", "bool", "", ""),
                ("IF", "bool", "", ""),
                ("IF_NONE", "(option nat)", "", "nat"),
                ("IF_LEFT", "(or nat string)", "nat", "string"),
                ("IF_CONS", "(list nat)", "nat (list nat)", ""),
                ("ITER", "(list nat)", "nat"),
                ("MAP", "(map nat nat)", "(pair nat nat)"),
                ("LOOP", "bool", ""),
            ]
        )
        fetch = self._fetch(stack, _comb(subject + " unit")[:1])
        rest = (_after(" ; ".join(fetch), stack) or [])[1:]
        starts = [(_comb(given + " unit")[:-1] if given else []) + rest for given in handed]
        head = random.choice(self._earlier) if self._earlier and random.random() < 0.4 else ""
        blocks, goal = [], None if len(starts) == 2 else [types.NAT] * (name == "MAP") + rest
        failing = random.randrange(5) if len(starts) == 2 else None
        for side, start in enumerate(starts):
            if side == failing:
                blocks.append([self._pick(_FAILURES)])
                continue
            code = [f"DIP {len(start) - len(rest)} {{ {head} }}"]
            start = _after(code[0], start) or []
            more, end = self._block(start, random.randint(0, 5), depth)
            assert end is not None
            goal = end if goal is None else goal
            blocks.append(code + more + self._reshape(end, goal))
        if name == "LOOP":
            blocks[0].append("PUSH bool False")
        elif len(blocks) == 2 and goal and failing not in (0, 1):
            tail = self._block(goal, random.randint(0, 3), depth)[0]
            blocks = [block + tail for block in blocks]
            if random.random() < 0.5:
                blocks = self._reordered(blocks, goal, tail)
        return " ; ".join([*fetch, name + "".join(f" {{ {' ; '.join(b)} }}" for b in blocks)])

    def _reordered(
        self, blocks: list[list[str]], stack: list[Type], tail: list[str]
    ) -> list[list[str]]:
        """Each block leaves the values of a type in an order of its own."""
        end = _after(" ; ".join(tail), stack) or []
        top = end[: self._random.randint(0, 4)]
        moves = [self._fetch(top, top, 0.7) for _ in blocks]
        spare = [len(top) - sum(step.startswith("DIG") for step in each) for each in moves]
        return [
            [*block, *each, f"DIP {len(top)} {{ DROP {n} }}"]
            for block, each, n in zip(blocks, moves, spare, strict=True)
        ]
