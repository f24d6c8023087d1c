"""The examples in Taquito's type checker and encoder."""

import json
import shutil
import subprocess

import pytest

from sagnac.michelson.json_form import from_json, to_json
from sagnac.michelson.micheline import Prim, Seq, always_fails
from sagnac.testing import Account, Record
from tests.corpus import ROOT
from tests.examples.test_pytezos import ENTRYPOINTS

FOLDER = "tests/testing/taquito"
pytestmark = [
    pytest.mark.skipif(not shutil.which("node"), reason="Node is not installed"),
    pytest.mark.skipif(
        not (ROOT / FOLDER / "node_modules").is_dir(),
        reason=f"needs `npm install --no-package-lock --prefix {FOLDER}`",
    ),
]


def ask(**question):
    command = ["node", ROOT / FOLDER / "judge.js"]
    return subprocess.run(command, input=json.dumps(question), capture_output=True, text=True)


def with_plain_guards(node):
    """Each loop whose body always fails as the branch that it amounts to.

    The compiler writes guards so, as it is shorter, but Taquito checks nothing after one.
    """
    if isinstance(node, Seq):
        return Seq(map(with_plain_guards, node.items))
    if not isinstance(node, Prim):
        return node
    args = [with_plain_guards(argument) for argument in node.args]
    if node.name in ("LOOP", "LOOP_LEFT") and always_fails(args[0]):
        return Prim(node.name.replace("LOOP", "IF"), [args[0], Seq()])
    return Prim(node.name, args, node.annots)


@pytest.mark.parametrize("rewrite", [lambda script: script, with_plain_guards])
@pytest.mark.parametrize("name", ENTRYPOINTS)
def test_it_accepts_the_script_and_finds_its_entrypoints(example, name, rewrite):
    answer = ask(script=to_json(rewrite(example(name).script)))
    assert answer.returncode == 0, answer.stderr
    assert set(json.loads(answer.stdout)["entrypoints"]) == ENTRYPOINTS[name]


def test_it_would_refuse_an_ill_typed_script(example):
    script = to_json(with_plain_guards(example("fa12.ligo").script))
    script[2]["args"][0].append({"prim": "DUP"})
    assert "Michelson" in ask(script=script).stderr


def test_what_it_encodes_by_field_name_runs_on_the_chain(chain, example):
    ann, ben = Account("ann"), Account("ben")
    answer = ask(
        script=example("fa12.ligo").json,
        storage={"balances": {ann: 9}, "allowances": {}, "total_supply": 9},
        calls=[["approve", {"spender": ben, "value": 5}]]
        + [["transfer", {"from": ann, "to": ben, "value": 2}]],
    )
    assert answer.returncode == 0, answer.stderr
    encoded = json.loads(answer.stdout)
    token = chain.originate(example("fa12.ligo"), from_json(encoded["storage"]))
    approve, transfer = map(from_json, encoded["calls"])
    token.call("approve", approve, sender=ann)
    token.call("transfer", transfer, sender=ben)
    assert token.storage.balances == {ann: 7, ben: 2}
    assert token.storage.allowances == {Record(owner=ann, spender=ben): 3}
