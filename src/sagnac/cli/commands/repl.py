"""Open a prompt. Declarations persist, and `:help` lists its commands.

examples:
  sagnac repl token.ligo
  sagnac repl --language mars
"""

from sagnac.api.guarding import UsageError
from sagnac.api.languages import language_of
from sagnac.cli import options
from sagnac.cli.console import Console
from sagnac.cli.parsing import Arguments, Parser


def configure(parser: Parser) -> None:
    parser.positional("FILE", "a source to load first", "?")
    options.add_reading(parser)


def run(arguments: Arguments, console: Console) -> int:
    from sagnac.cli.repl import loop

    language = language_of(arguments.file, arguments.language)
    if language not in ("pascaligo", "archetype", "mars"):
        raise UsageError(f"there is a prompt for pascaligo, archetype and mars, not for {language}")
    return loop.run(language, arguments.file, options.options_from(arguments))
