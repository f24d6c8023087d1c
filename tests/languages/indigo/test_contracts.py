"""Contract classes on the offline chain and on the command line."""

import re

import pytest

from sagnac import compile_file, compile_text
from sagnac.testing import CallFailed
from tests.cli.driver import output_of, sagnac
from tests.corpus import ROOT
from tests.languages.indigo.programs import source

TEXT = source("""
class Mode(Enum):
    OPEN = 1
    SHUT = 2
class Account(Record):
    total: nat = 0
class Storage(Record):
    log: list[int] = []
    mode: Mode = Mode.OPEN
    accounts: BigMap[str, Account] = BigMap({"ann": Account()})
    child: address | None = None
class Shut(Error):
    at: int
@contract
def child(p: int, s: int) -> int:
    return s + p
class Base(Contract):
    storage: Storage = Storage()
    STEP = 1
    def note(self, n: int) -> None:
        self.storage.log.append(n * self.STEP)
    @entrypoint
    def receive(self, n: int) -> None:
        assert self.storage.mode is Mode.OPEN, Shut(n)
        self.note(n)
class Hub(Base):
    STEP = 10
    def note(self, n: int) -> None:
        super().note(n + 1)
    @entrypoint
    def fan_out(self, count: nat) -> None:
        for n in range(count):
            transfer(own_entrypoint(self.receive), n)
        emit("sent", count)
    @entrypoint(name="setMode")
    def set_mode(self, mode: Mode) -> None:
        self.storage.mode = mode
    @entrypoint
    def expect(self, mode: Mode) -> None:
        assert mode == self.storage.mode
    @entrypoint
    def credit(self, name: str, amount: nat) -> None:
        account = self.storage.accounts[name]
        account.total += amount
    @entrypoint
    def spawn(self) -> None:
        self.storage.child = create_contract(child, 5, amount=chain.amount)
    @entrypoint
    def poke(self, to: address) -> None:
        if self.storage.child is not None:
            total = unwrap(call_view(chain.self_address, "total", "ann", nat))
            transfer(unwrap(ContractRef[int].at(self.storage.child)), total)
        send(to, chain.amount)
    @entrypoint
    def govern(self, action: Callable[[None], list[Operation]]) -> None:
        for operation in action(None):
            perform(operation)
    @entrypoint
    def answer(self, callback: ContractRef[int]) -> None:
        transfer(callback, 3)
    @view
    def total(self, name: str) -> nat:
        return self.storage.accounts[name].total
def area(width: int, height: int) -> int:
    return width * height
""")
KT1 = "KT1BEqzn5Wx8uJrZNvuS9DVHmLvG9td3fDLi"


@pytest.fixture(scope="module", params=[True, False], ids=["optimised", "-O0"])
def compiled(request):
    return compile_text(TEXT, name="hub.py", optimise=request.param)


@pytest.fixture
def hub(chain, compiled):
    return chain.originate(compiled)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "hub.py").write_text(TEXT + "print('not part of the script')\n")
    return str(tmp_path / "hub.py")


def test_operations_run_in_the_order_in_which_they_are_made(hub):
    receipt = hub.call("fan_out", 3)
    assert hub.storage.log == [10, 20, 30]
    assert [event.tag for event in receipt.events] == ["sent"]


def test_a_custom_error_names_its_line(hub):
    hub.call("setMode", ("Right", None))
    with pytest.raises(CallFailed, match="hub.py:24: assert self") as failed:
        hub.call("receive", 4)
    assert failed.value.value == ("Shut", 4)


def test_origination_views_and_payments(chain, hub):
    bob = chain.account("bob", balance=0)
    hub.call("credit", "ann", 7)
    hub.call("spawn", amount=9)
    hub.call("poke", bob, amount=4)
    made = chain.contract(hub.storage.child)
    assert (made.storage, made.balance, chain.balance(bob), hub.view("total", "ann")) == (
        12,
        9,
        4,
        7,
    )


def test_a_lambda_gives_operations(chain, hub):
    baker = chain.account("baker")
    hub.call(
        "govern", f'{{ DROP; NIL operation; PUSH key_hash "{baker}"; SOME; SET_DELEGATE; CONS }}'
    )
    assert hub.delegate == baker


def test_commands(file):
    assert output_of("compile", file).startswith("{ parameter")
    assert output_of("compile", file, "-e", "child").startswith("{ parameter int")
    assert "did you mean `Hub`" in sagnac("compile", file, "-e", "Hup").err
    assert "Hub.credit" in output_of("measure", file)
    assert 'Elt "ann" 0' in output_of("storage", file)
    assert 'Pair "a" 2' in output_of("parameter", file, 'credit("a", amount=2)')
    assert "Right Unit" in output_of("parameter", file, "setMode(Mode.SHUT)")
    assert f"{KT1}%got" in output_of("parameter", file, f'answer("{KT1}%got")')
    assert output_of("call", file, "area", "(3, 4)").strip() == "12"
    assert "log=[1, 30]" in output_of("run", file, "receive(2)", "Storage([1])")
    assert "total=2" in output_of("run", file, '("ann", 2)', "--entrypoint", "credit")
    assert (
        'failed with ("Shut", 2)'
        in sagnac("run", file, "receive(2)", "Storage(mode=Mode.SHUT)").err
    )


def test_a_neighbour_is_imported_afresh(tmp_path):
    (tmp_path / "a.py").write_text(
        source("import fees\n@contract\ndef f(p: int, s: int): return fees.of(p)")
    )
    for fee in (7, 1234):
        (tmp_path / "fees.py").write_text(f"def of(n):\n    return n * {fee}\n")
        assert f"PUSH int {fee}" in compile_file(tmp_path / "a.py").text


def test_a_stored_lambda_is_printed_and_read_back(tmp_path):
    (tmp_path / "a.py").write_text(
        source("""
        class Storage(Record):
            step: Callable[[int], int]
            n: int
        class C(Contract):
            storage: Storage = Storage(lambda n: n * 2, 3)
            @entrypoint
            def default(self) -> None:
                self.storage.n = self.storage.step(self.storage.n)
        """)
    )
    printed = re.search(r"Storage\(.*n=6\)", output_of("run", str(tmp_path / "a.py")))
    assert "n=12" in output_of("run", str(tmp_path / "a.py"), "None", printed[0])


def test_the_math_contract(chain):
    compiled = compile_file(ROOT / "examples/math_contract.py")
    assert compiled.size <= 50
    assert "DUP" not in compiled.text
    assert not compiled.diagnostics
    for p in (-3, 0, 2, 9):
        made = chain.originate(compiled, -4)
        made.call("default", p)
        assert made.storage == -4 + abs(5 * p - 10)


def test_the_token_is_the_pascaligo_one():
    assert "No difference" in output_of(
        "equiv", *[str(ROOT / f"examples/fa12.{x}") for x in ("py", "ligo")]
    )
