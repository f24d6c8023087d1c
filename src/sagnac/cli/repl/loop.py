"""Takes entries until the input ends, and shows what each one gives."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable

from sagnac.api.prompt.sessions import Session, open_session
from sagnac.cli.repl.piped import read_entries
from sagnac.languages.mars.errors import MarsRuntimeError
from sagnac.languages.options import Options
from sagnac.source.diagnostics import Diagnostic, InternalError, Refusal, did_you_mean
from sagnac.source.reading import read_source
from sagnac.source.rendering import render, wants_colour
from sagnac.source.text import Source

COMMANDS = {
    ":load": ("FILE", "take in a file's declarations, or load it again"),
    ":type": ("EXPR", "show an expression's type"),
    ":michelson": ("[EXPR]", "show an expression's code, or the contract declared so far"),
    ":step": ("EXPR", "show an expression's reduction, rule by rule"),
    ":help": ("", "show this text"),
    ":quit": ("", "leave, as Ctrl-D does"),
}
_INTRODUCTION = """\
Enter a declaration to keep it, or an expression to see its value. An unfinished entry goes on
on the next line, and a blank line ends a block. Tab completes, Up recalls, Ctrl-C interrupts.
"""
_ENTRY = "<prompt>"


def run(language: str, file: str | None, options: Options) -> int:
    if sys.stdin is None:
        raise Refusal.at(None, "the prompt needs standard input, which is closed")
    session = open_session(language, options, sys.stdin.buffer, sys.stdout.buffer)
    at_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    if file is not None and not _attempt(_load, session, file) and not at_terminal:
        return 1
    if at_terminal:
        from sagnac.cli.repl import terminal

        entries = terminal.read_entries(session, language, COMMANDS)
    else:
        entries = read_entries(session, sys.stdin.buffer)
    for entry in entries:
        if _command_of(entry)[0] == ":quit":
            break
        _attempt(_obey, session, entry)
    return 0


def _attempt(action: Callable[[Session, str], None], session: Session, text: str) -> bool:
    """Whatever goes wrong is shown, and the session goes on."""
    try:
        action(session, text)
    except Refusal as refusal:
        _show(refusal.diagnostics)
    except MarsRuntimeError as error:
        in_file = error.span is not None and error.span.source.name != _ENTRY
        _complain(f"{error}\n  at {error.span}" if in_file else str(error))
    except KeyboardInterrupt:
        _complain("\nInterrupted" if sys.stdin.isatty() else "Interrupted")  # after the echoed ^C
    except InternalError as error:
        hint = "this is a fault in Sagnac, not in your program: please report it, with the input"
        _show([Diagnostic("error", f"internal error: {error}", None, hint)])
    else:
        return True
    return False


def _command_of(entry: str) -> tuple[str | None, str]:
    """The command, which may be shortened, and the text after it."""
    found = re.match(r"\s*(:\S*)\s*", entry)
    if found is None:
        return None, entry
    word = found[1].replace(":?", ":help")
    fitting = [name for name in COMMANDS if name.startswith(word)]
    return fitting[0] if len(fitting) == 1 else word, entry[found.end() :].rstrip()


def _obey(session: Session, entry: str) -> None:
    command, rest = _command_of(entry)
    text = Source(_ENTRY, rest)
    if command in (":load", ":type", ":step") and not rest:
        raise Refusal.at(None, f"usage: {command} {COMMANDS[command][0]}")
    match command:
        case None:
            _show(session.enter(text))
        case ":load":
            _load(session, rest.strip("\"'"))
        case ":type":
            _show([session.type_of(text)])
        case ":michelson":
            _show([session.michelson(text)])
        case ":step":
            session.step(text, lambda line: _show([line]))
        case ":help":
            rows = [f"  {f'{name} {takes}':<19}{does}" for name, (takes, does) in COMMANDS.items()]
            _show([_INTRODUCTION, *rows])
        case _:
            hint = did_you_mean(command, COMMANDS) or "`:help` lists the commands"
            raise Refusal.at(None, f"unknown command `{command}`", hint)


def _load(session: Session, path: str) -> None:
    _show(session.load(read_source(os.path.expanduser(path))))


def _show(results: Iterable[str | Diagnostic]) -> None:
    for result in results:
        if isinstance(result, str):
            print(result, flush=True)
        else:
            _complain(render(result, wants_colour(sys.stderr)))


def _complain(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
