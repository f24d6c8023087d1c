"""Orders the Michelson-to-Michelson passes."""

from sagnac.michelson.micheline import Seq


def improve_script(script: Seq, *, own: bool) -> Seq:
    return script


def improve_code(code: Seq, stack: tuple[object, ...]) -> Seq:
    return code
