"""The line editor: multi-line entries, history, completion and highlighting."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition, is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer

import sagnac
from sagnac.api.prompt.sessions import Session, Syntax
from sagnac.source.rendering import wants_colour

_STYLES = {
    "comment": "ansibrightblack",
    "string": "ansigreen",
    "number": "ansicyan",
    "constructor": "ansiyellow",
    "command": "bold",
    "word": "ansimagenta bold",
}
_INDENT = "    "


def read_entries(session: Session, language: str, commands: Collection[str]) -> Iterator[str]:
    prompt = session.syntax.prompt
    editor: PromptSession[str] = PromptSession(
        prompt,
        multiline=True,
        prompt_continuation=".. ".rjust(len(prompt)),
        history=_history(language),
        lexer=Highlighter(session.syntax) if wants_colour(sys.stdout) else None,
        completer=Names(session, commands),
        complete_while_typing=False,
        reserve_space_for_menu=4,
        key_bindings=_keys(session, lambda: editor.default_buffer.document),
    )
    print(f"Sagnac {sagnac.__version__}, {language}. :help lists the commands.")
    while True:
        try:
            yield editor.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history(language: str) -> History:
    """In a file, where one can be written."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    path = os.path.join(state, "sagnac", f"{language}.history")
    with suppress(OSError):
        os.makedirs(os.path.dirname(path), exist_ok=True)
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        return FileHistory(path)
    return InMemoryHistory()


def _keys(session: Session, document: Callable[[], Document]) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def _(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif _is_ready(session, buffer.text):
            buffer.text = buffer.text.rstrip()
            buffer.validate_and_handle()
        else:
            buffer.insert_text("\n")

    @keys.add("escape", "enter")
    def _(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n")

    @keys.add("tab", filter=Condition(lambda: not document().current_line_before_cursor.strip()))
    def _(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text(_INDENT)

    return keys


def _is_ready(session: Session, entry: str) -> bool:
    if entry.lstrip().startswith(":") or not entry.rpartition("\n")[2].strip():
        return True
    return session.progress(entry) in ("extensible", "finished")


class Names(Completer):
    """Commands, a file after `:load`, and otherwise keywords and the names in scope."""

    def __init__(self, session: Session, commands: Collection[str]) -> None:
        self._session = session
        self._commands = commands

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        typed = document.text_before_cursor
        if path := re.fullmatch(r":l\w*\s+(.*)", typed):
            yield from PathCompleter(expanduser=True).get_completions(Document(path[1]), event)
            return
        if re.fullmatch(r":\w*", typed):
            word, names = typed, self._commands
        else:
            word = re.split(r"[^\w.]", typed)[-1]
            names = {*self._session.names(), *self._session.syntax.keywords}
        for name in sorted(names):
            if name.startswith(word):
                yield Completion(name, -len(word))


class Highlighter(Lexer):
    """Colours by the look of each token, so that it also works on text that is half typed."""

    def __init__(self, syntax: Syntax) -> None:
        self._keywords = syntax.keywords
        self._token = re.compile(
            rf"(?P<command>\A:\w+)|(?P<comment>{syntax.comment})|(?P<string>{syntax.string})"
            r"|(?P<number>\d[\w.]*)|(?P<constructor>[A-Z]\w*)|(?P<word>\w+)|(?s:.)"
        )

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        pieces: StyleAndTextTuples = []
        for token in self._token.finditer(document.text):
            plain = token.lastgroup == "word" and token[0] not in self._keywords
            pieces.append(("" if plain else _STYLES.get(token.lastgroup or "", ""), token[0]))
        return list(split_lines(pieces)).__getitem__
