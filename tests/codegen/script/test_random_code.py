import pytest

from sagnac.codegen.script.pipeline import improve_script
from sagnac.michelson import binary
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.printer import to_line
from tests.codegen.script.meaning import outcomes
from tests.codegen.script.random_code import Generator


@pytest.mark.parametrize(("first", "length"), [(0, 6), (100, 15), (200, 30)])
def test_random_scripts_mean_the_same(first, length):
    stored = outlined = 0
    for seed in range(first, first + 60):
        generator = Generator(seed)
        script = parse_expression(generator.script(length))
        smaller = improve_script(script, own=seed % 2 == 0)
        arguments = [generator.argument() for _ in range(6)]
        expected = outcomes(script, arguments)
        assert outcomes(smaller, arguments) == expected, seed
        assert binary.size(smaller) <= binary.size(script), seed
        stored += sum(outcome[0] == "stored" for outcome in expected)
        outlined += to_line(smaller).count("EXEC") > to_line(script).count("EXEC")
    # The programs must get to their end, and give the outliner work, for this to show anything.
    assert stored > 100
    assert outlined > length // 2 - 3
