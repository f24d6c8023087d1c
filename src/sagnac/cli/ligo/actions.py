"""What each of LIGO's commands does, and the shape of its answer."""

from __future__ import annotations

import json
from collections.abc import Callable

from sagnac.api import formats
from sagnac.api.failures import Failed
from sagnac.api.guarding import UsageError
from sagnac.api.languages import DEFAULT, language_of, unsupported_syntax
from sagnac.api.measuring import warn_if_too_large
from sagnac.api.units import Unit, load_file, load_nothing
from sagnac.cli import context, options
from sagnac.cli.console import Console
from sagnac.cli.ligo import values
from sagnac.cli.parsing import Arguments
from sagnac.core.layout import decode
from sagnac.languages.interface import Expression
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.printer import to_line, to_text
from sagnac.source.diagnostics import Refusal
from sagnac.source.reading import read_source
from sagnac.source.structs import Struct, replace
from sagnac.source.text import Source, Span

_OTHER_SYNTAXES = {"cameligo": "CameLIGO", "jsligo": "JsLIGO", "reasonligo": "ReasonLIGO"}


class Answer(Struct, frozen=True):
    """The text for people, and what `--format json` gives in its place."""

    text: str
    data: object


class Actions:
    """One public method for each `action` of the grammar."""

    def __init__(self, arguments: Arguments, is_old: bool, console: Console) -> None:
        self.arguments = arguments
        self.is_old = is_old
        self.main: str | None = arguments.main
        self.unit = console.watch(_load(arguments))

    def contract(self) -> Answer:
        script = self.unit.compile(self.main)
        warn_if_too_large(self.unit, script)
        return self._code(formats.write_script(script.written, self.arguments.michelson_format))

    def storage(self) -> Answer:
        from sagnac.api.arguments import read_storage

        settings = context.settings_from(self.arguments)
        return self._data(read_storage(self.unit, self.main, self._text(), settings).node)

    def parameter(self) -> Answer:
        from sagnac.api.arguments import read_parameter

        settings = context.settings_from(self.arguments)
        return self._data(read_parameter(self.unit, self.main, self._text(), None, settings).node)

    def expression(self) -> Answer:
        return self._data(self._evaluate(self.unit.program.expression(self._text())))

    def constant(self) -> Answer:
        from sagnac.michelson.checker.constants import register

        node = self._evaluate(self.unit.program.expression(self._text()))
        code = _wrapped(node)
        quoted = json.dumps(code)
        on_lines = quoted.replace("\\n", "\n")
        # Scripts find the two values by their lines: the second and the last.
        text = (
            f"Michelson constant as JSON string:\n{quoted}\n"
            "Give that string to --constants to compile a contract that uses it.\n\n"
            "Register it on the chain first:\n"
            f"> octez-client register global constant {on_lines} from ACCOUNT\n\n"
            f"Constant hash:\n{register(dict(self.unit.constants), node)}"
        )
        return Answer(text, {"text_code": code})

    def dry_run(self) -> Answer:
        from sagnac.api import running

        call = running.Call(
            main=self.main,
            parameter=self._text("parameter"),
            storage=self._text("storage"),
            settings=context.settings_from(self.arguments),
        )

        def outcome() -> str:
            ran = running.run(self.unit, call)
            if ran.failed:
                raise ran.failed
            assert ran.result.value is not None
            operations = [f"Operation({to_line(node)})" for node in ran.result.operation_nodes]
            storage = decode(ran.result.value, self.unit.contract(self.main).storage)
            return f"( {values.show_list(operations)} , {values.show(storage)} )"

        return self._outcome(outcome)

    def call(self) -> Answer:
        function = self.arguments.function or self.main or "main"
        return self._value_of(self.unit.program.call(function, self._text("parameter")))

    def value(self) -> Answer:
        text = Source("<expression>", self.arguments.expression or self.main or "main")
        return self._value_of(self.unit.program.expression(text))

    def interpret(self) -> Answer:
        return self._value_of(self.unit.program.expression(self._text()))

    def measure(self) -> Answer:
        size = self.unit.compile(self.main).size
        return Answer(f"{size} bytes", size)

    def declarations(self) -> Answer:
        names = [
            declaration.name
            for declaration in reversed(self.unit.program.declarations())
            if declaration.kind in ("function", "value") and "." not in declaration.name
            if not self.arguments.only_ep or self._can_be_main(declaration.name)
        ]
        file = self.arguments.file
        text = "\n".join([f"{file} declarations:", *names])
        return Answer(text, {"source_file": file, "declarations": names})

    def _text(self, argument: str = "expression") -> Source:
        return options.expression(getattr(self.arguments, argument), argument)

    def _evaluate(self, expression: Expression) -> Node:
        return self.unit.evaluate(expression, context.settings_from(self.arguments)).node

    def _data(self, node: Node) -> Answer:
        form = self.arguments.michelson_format
        return self._code(_wrapped(node) if form == "text" else formats.write_value(node, form))

    def _code(self, text: str) -> Answer:
        return Answer(text, {f"{self.arguments.michelson_format}_code": text})

    def _value_of(self, expression: Expression) -> Answer:
        type_ = expression.term.type
        return self._outcome(lambda: values.show(decode(self._evaluate(expression), type_)))

    def _outcome(self, work: Callable[[], str]) -> Answer:
        """To LIGO a `failwith` is a result, printed with exit status 0."""
        try:
            value = work()
        except Failed as failed:
            if failed.value is None:
                raise
            given = to_line(failed.value, wrap=True)
            if self.is_old:
                return Answer(
                    f"failwith({given})", {"value": None, "failure": f"failwith({given})"}
                )
            return Answer(f"failed with: {given}", {"value": None, "failure": given})
        return Answer(value, {"value": value, "failure": None})

    def _can_be_main(self, name: str) -> bool:
        try:
            self.unit.contract(name)
        except Refusal:
            return False
        return True


def _wrapped(node: Node) -> str:
    """LIGO puts a value in parentheses wherever an argument would need them."""
    if not (isinstance(node, Prim) and node.args):
        return to_text(node)
    return "(" + to_text(node).replace("\n", "\n ") + ")"


def _load(arguments: Arguments) -> Unit:
    syntax = (arguments.syntax or arguments.chosen_syntax or "auto").lower()
    if syntax in _OTHER_SYNTAXES:
        raise unsupported_syntax(_OTHER_SYNTAXES[syntax])
    if syntax not in ("auto", "pascaligo"):
        raise UsageError(f"unknown syntax `{syntax}`: write pascaligo")
    chosen = replace(
        options.options_from(arguments),
        language=DEFAULT,
        include_dirs=options.split_names(arguments.library),
        constants=(*options.split_names(arguments.constants), *_constants_in_file(arguments)),
    )
    file = arguments.file or arguments.init_file
    if file is None:
        return load_nothing(chosen)
    if syntax == "auto" and language_of(file, None) != DEFAULT:
        raise UsageError(f"{file} is not PascaLIGO: `sagnac compile` takes the other languages")
    return load_file(file, chosen)


def _constants_in_file(arguments: Arguments) -> list[str]:
    if arguments.file_constants is None:
        return []
    source = read_source(arguments.file_constants)
    try:
        constants = json.loads(source.text)
    except (ValueError, RecursionError):
        constants = None
    if not isinstance(constants, list) or not all(isinstance(each, str) for each in constants):
        message = "this must be a JSON list of strings, each of them Michelson"
        raise Refusal.at(Span(source, 0, 0), message)
    return constants
