"""Small damage to a source or a script, as a slip of the hand would do."""

import random
import re

_TOKEN = re.compile(r'"[^"\n]*"|\w+|:=|->|\s+|.')
_STRAY = ["(", ")", "{", "}", "[", "]", ";", '"', "(*", "#", "%", "@", "-", ".", "0x1", "é", "\0"]


def mutated(text: str, rng: random.Random) -> str:
    tokens = _TOKEN.findall(text)
    words = [index for index, token in enumerate(tokens) if not token.isspace()]
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        here, there = rng.choice(words), rng.choice(words)
        alike = [i for i in words if _class_of(tokens[i]) == _class_of(tokens[here])]
        match rng.randrange(10):
            case 0:
                tokens[here] = ""
            case 1:
                tokens[here] += " " + tokens[there]
            case 2:
                tokens[here] += rng.choice(_STRAY)
            case 3:
                end = min(here + rng.randrange(40), len(tokens))
                tokens[here:end] = [""] * (end - here)
            case 4 if rng.random() < 0.3:
                return "".join(tokens[:here])
            case _:
                # A token of the same class often still parses, and so reaches the later stages.
                tokens[here] = tokens[rng.choice(alike)]
    return "".join(tokens)


def _class_of(token: str) -> tuple[bool, ...]:
    has_digit = any(character.isdigit() for character in token)
    return token[:1].isupper(), token[:1].islower(), token[:1] == '"', has_digit
