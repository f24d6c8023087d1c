"""Small Indigo programs, and the four ways to run one: Python, the stepper, -O0 and optimised."""

import copy
import textwrap

from sagnac.api.units import load
from sagnac.core import build
from sagnac.core.layout import decode, encode
from sagnac.core.stepper.running import Failure, evaluate
from sagnac.core.verifier import verify_contract
from sagnac.languages.indigo.printing import show_value
from sagnac.languages.options import Options
from sagnac.michelson.machine.calls import run_script
from sagnac.michelson.machine.context import Context
from sagnac.source.text import Source

HEADER = (
    "from collections.abc import Callable; from enum import Enum; from sagnac.indigo import *\n"
)


def source(text):
    return HEADER + textwrap.dedent(text).strip("\n") + "\n"


class Program:
    """A file whose contract is `main(p, s)`."""

    def __init__(self, text):
        self.text = source(text)
        self.unit = load(Source("test.py", self.text), Options())
        self.contract = self.unit.contract()
        verify_contract(self.contract)
        plain = load(Source("test.py", self.text), Options(optimise=False))
        self.scripts = plain.compile(), self.unit.compile()
        self.scope = self.unit.program._scope

    def value(self, text, type_):
        return evaluate(self.unit.program.expression(Source("<value>", text), type_).term)

    def compiled(self, parameter, storage):
        """The new storage as source, or `fails` and a value. All three engines must agree."""
        contract = self.contract
        given = [self.value(parameter, contract.parameter), self.value(storage, contract.storage)]
        call = build.apply(contract.main, build.product(contract.main.type.args[0], given))
        try:
            result = dict(evaluate(build.block(contract.declarations, call)).fields)[1]
            stepped = show_value(result)
        except Failure as failure:
            result, stepped = failure.value, f"fails {show_value(failure.value)}"
        for script in self.scripts:
            outcome = run_script(script, *map(encode, given), Context())
            node = (
                outcome.failure.node
                if outcome.failure
                else outcome.storage_node(big_map_contents=True)
            )
            ran = "fails " * bool(outcome.failure) + show_value(decode(node, result.type))
            assert ran == stepped, (self.text, parameter, storage)
        return stepped

    def in_python(self, parameter, storage):
        given = [copy.deepcopy(eval(text, self.scope)) for text in (parameter, storage)]
        try:
            result = self.scope["main"](*given)
        except (KeyError, IndexError, ZeroDivisionError) as error:
            return f'fails "{type(error).__name__}"'
        except (AssertionError, ValueError) as error:
            own = error.args and "empty" not in error.args[0]
            return f'fails "{error.args[0] if own else type(error).__name__}"'
        self.scope["_result"] = result
        return show_value(self.value("_result", self.contract.storage))

    def agrees_with_python(self, parameter, storage):
        expected = self.in_python(parameter, storage)
        assert self.compiled(parameter, storage) == expected, (self.text, parameter, storage)
