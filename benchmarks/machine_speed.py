"""Instructions a second of Sagnac's machine and of pytezos, side by side, in CPU time.

    python benchmarks/machine_speed.py

Both engines load the script and read the arguments before the clock starts. Sagnac counts gas as it
runs; pytezos has none. The two must give the same storage.
"""

import time
from collections.abc import Callable

from pytezos.context.impl import ExecutionContext
from pytezos.michelson.program import MichelsonProgram
from pytezos.michelson.stack import MichelsonStack

from sagnac.michelson import domain
from sagnac.michelson.checker.scripts import check_script, check_value
from sagnac.michelson.json_form import from_json, to_json
from sagnac.michelson.machine.calls import Contract
from sagnac.michelson.machine.context import Context
from sagnac.michelson.machine.lazy_storage import as_stored
from sagnac.michelson.micheline import Node
from sagnac.michelson.parser import parse_expression, parse_script

TARGET = 30
ROUNDS = 5

COUNTING_LOOP = """
parameter nat ; storage nat ;
code { UNPAIR ; INT ; DUP ; GT ;
       LOOP { DUP ; DIP { ABS ; ADD } ; PUSH int 1 ; SWAP ; SUB ; DUP ; GT } ;
       DROP ; NIL operation ; PAIR }
"""

TOKEN = """
parameter (pair (address %from) (address %to) (nat %value)) ;
storage (pair (big_map %ledger address nat) (big_map %allowances (pair address address) nat)
              (bool %paused) (nat %supply)) ;
code { PUSH mutez 0 ; AMOUNT ; COMPARE ; NEQ ; IF { PUSH string "NoTez" ; FAILWITH } {} ;
       UNPAIR ; UNPAIR 3 ;
       DUP 4 ; GET 5 ; IF { PUSH string "Paused" ; FAILWITH } {} ;
       DUP ; SENDER ; COMPARE ; EQ ;
       IF {}
          { DUP 4 ; GET 3 ; SENDER ; DUP 3 ; PAIR ;
            DUP 5 ; DUP 3 ; DUP 3 ; GET ; IF_NONE { PUSH nat 0 } {} ;
            SUB ; ISNAT ; IF_NONE { PUSH string "NotEnoughAllowance" ; FAILWITH } {} ;
            SOME ; SWAP ; UPDATE ; DIG 4 ; SWAP ; UPDATE 3 ; DUG 3 } ;
       DUP 4 ; CAR ;
       DUP 4 ; DUP 2 ; DUP 4 ; GET ; IF_NONE { PUSH nat 0 } {} ;
       SUB ; ISNAT ; IF_NONE { PUSH string "NotEnoughBalance" ; FAILWITH } {} ;
       SOME ; DIG 2 ; UPDATE ;
       DIG 2 ; DUP 2 ; DUP 4 ; GET ; IF_NONE { PUSH nat 0 } {} ; ADD ;
       SOME ; DIG 2 ; UPDATE ;
       UPDATE 1 ; NIL operation ; PAIR }
"""

ACCOUNTS = [domain.format_key_hash(bytes([0, *[n] * 20])) for n in range(1, 11)]
SPENDER = ACCOUNTS[-1]


def token_calls() -> list[tuple[str, str]]:
    ledger = " ; ".join(f'Elt "{owner}" 1000' for owner in ACCOUNTS)
    allowances = " ; ".join(f'Elt (Pair "{owner}" "{SPENDER}") 500' for owner in ACCOUNTS)
    storage = f"Pair {{ {ledger} }} {{ {allowances} }} False 10000"
    return [
        (f'Pair "{owner}" "{receiver}" {n + 1}', storage)
        for owner in ACCOUNTS[:-1]
        for n, receiver in enumerate(ACCOUNTS)
    ]


def cpu_time(jobs: list[Callable[[], object]], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        for job in jobs:
            job()
    return (time.process_time() - start) / repeats


class PytezosCall:
    """A call that is ready to execute, once."""

    def __init__(self, code: object, parameter: Node, storage: Node) -> None:
        script = {"code": code, "storage": to_json(storage)}
        self.context = ExecutionContext(amount=0, sender=SPENDER, script=script)
        program = MichelsonProgram.load(self.context, with_code=True)
        self.call = program.instantiate("default", to_json(parameter), to_json(storage))
        self.stack = MichelsonStack()
        self.call.begin(self.stack, [], self.context)

    def __call__(self) -> None:
        self.call.execute(self.stack, [], self.context)

    def storage(self) -> Node:
        return from_json(self.stack.items[0].items[1].to_micheline_value(lazy_diff=True))


def compare(name: str, text: str, calls: list[tuple[str, str]]) -> float:
    script = check_script(parse_script(text, aligned=False))
    contract, context = Contract(script), Context(sender=domain.parse_address(SPENDER))
    literals = [(parse_expression(first), parse_expression(second)) for first, second in calls]
    values = [
        (
            check_value(parameter, script.parameter),
            as_stored(check_value(storage, script.storage), script.storage),
        )
        for parameter, storage in literals
    ]
    steps: list[object] = []
    outcomes = [contract.call(*pair, context, trace=steps.append) for pair in values]
    instructions = sum(step.event == "done" for step in steps)
    ours = [lambda pair=pair: contract.call(*pair, context) for pair in values]
    our_time = their_time = float("inf")
    for _ in range(ROUNDS):
        theirs = [PytezosCall(to_json(script.node), *pair) for pair in literals]
        their_time = min(their_time, cpu_time(theirs))
        our_time = min(our_time, cpu_time(ours, 20))
    for outcome, call in zip(outcomes, theirs, strict=True):
        assert outcome.failure is None
        assert outcome.storage_node(big_map_contents=True) == call.storage(), "the engines disagree"
    ratio = their_time / our_time
    rates = f"{instructions / our_time:>14,.0f} {instructions / their_time:>10,.0f}"
    print(f"{name:<16}{instructions // len(calls):>12,} {rates} {ratio:>6.0f}x")
    return ratio


def main() -> int:
    print(f"{'':<16}{'instructions':>12} {'sagnac /s':>14} {'pytezos /s':>10} {'ratio':>7}")
    ratios = [
        compare("counting loop", COUNTING_LOOP, [("3000", "0")]),
        compare("token transfer", TOKEN, token_calls()),
    ]
    return min(ratios) < TARGET


if __name__ == "__main__":
    raise SystemExit(main())
