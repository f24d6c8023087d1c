"""Source text as a tree that knows how it could be simpler."""

from collections.abc import Callable, Iterator

STATEMENT = "statement"


class Code:
    """A stretch of source. Any other of the same `kind` could stand here, and so could `simplest`.

    The kind of an expression is its type.
    """

    __slots__ = ("kind", "parts", "simplest")

    def __init__(self, parts, kind=None, simplest=None):
        self.parts = list(parts)
        self.kind = kind
        self.simplest = simplest

    def __str__(self):
        return "".join(map(str, self.parts))

    def with_part(self, old: "Code", new: "Code") -> "Code":
        """A copy in which `new` stands for `old`."""
        if self is old:
            return new
        parts = [p.with_part(old, new) if isinstance(p, Code) else p for p in self.parts]
        return Code(parts, self.kind, self.simplest)

    def walk(self) -> Iterator["Code"]:
        """This and all within it, the outer first."""
        queue = [self]
        for code in queue:
            yield code
            queue += [part for part in code.parts if isinstance(part, Code)]


def fill(template: str, *args) -> Code:
    """The template with an argument for each `$`."""
    first, *rest = template.split("$")
    parts = [first]
    for arg, text in zip(args, rest, strict=True):
        parts += arg, text
    return Code(parts)


def joined(separator: str, items) -> Code:
    parts = []
    for item in items:
        parts += separator, item
    return Code(parts[1:])


def optional(*parts) -> Code:
    """Text that the shrinker may try to leave out."""
    return Code(parts, simplest="")


def shrink(program: Code, still_fails: Callable[[str], bool], attempts: int = 2000) -> str:
    """Simplify the program in place for as long as it fails in the same way.

    An edit may leave a name unbound. The front end then refuses it, which is not the same failure.
    """
    text, tried = str(program), set()
    improved = True
    while improved:
        improved = False
        for code in program.walk():
            for candidate in _simpler(code):
                before, code.parts = code.parts, candidate
                shorter = str(program)
                if len(shorter) < len(text) and shorter not in tried and len(tried) < attempts:
                    tried.add(shorter)
                    if still_fails(shorter):
                        text, improved = shorter, True
                        break
                code.parts = before
    return text


def _simpler(code: Code) -> list[list]:
    candidates = [] if code.simplest is None else [[code.simplest]]
    if code.kind is not None:
        inner = [part for part in code.walk() if part is not code and part.kind is code.kind]
        candidates += [part.parts for part in inner[:6]]
    return candidates
