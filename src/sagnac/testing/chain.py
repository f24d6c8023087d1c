"""The offline chain, and handles on the contracts that it holds."""

from __future__ import annotations

import os
from typing import Any

from sagnac.michelson import costs, domain, types
from sagnac.michelson.checker.constants import register
from sagnac.michelson.checker.scripts import check_script, check_value
from sagnac.michelson.checker.typed import Script
from sagnac.michelson.machine.context import Context
from sagnac.michelson.micheline import Node, Prim
from sagnac.michelson.parser import parse_expression
from sagnac.michelson.values import MAX_MUTEZ, Operation, Origination, Transfer, Value
from sagnac.source.limits import with_deep_stack
from sagnac.source.structs import replace
from sagnac.testing import places, shapes
from sagnac.testing.accounts import Account
from sagnac.testing.calls import find_type
from sagnac.testing.compiling import Compiled, Compiler, default_compiler
from sagnac.testing.decoding import decode
from sagnac.testing.encoding import encode
from sagnac.testing.ledger import Application, Code, Ledger, parse_destination
from sagnac.testing.lines import Coverage
from sagnac.testing.receipts import Receipt
from sagnac.testing.values import Ticket, tez

_FIRST_BALANCE = tez(1_000_000)
_START = domain.parse_timestamp("2026-01-01T00:00:00Z")
_SOURCES_OWN = object()


class Chain:
    """A chain in memory. Operations pay no fees and burn nothing, so balances stay exact.

    `now` (seconds since 1970) and `level` move only when you move them.
    """

    def __init__(
        self,
        *,
        now: int = _START,
        level: int = 1,
        chain_id: str = "NetXdQprcVkpaWU",
        compiler: Compiler = default_compiler,
        coverage: Coverage | None = None,
    ) -> None:
        self.now = now
        self.level = level
        self.chain_id = chain_id
        self._compiler = compiler
        self._coverage = coverage
        self._constants: list[str] = []
        self._ledger = Ledger()
        self.default_sender = self.account("default")
        """Who signs an operation that names no `sender`."""

    def account(self, name: str, balance: int | None = None) -> Account:
        """The account of this name. It starts with a million tez, unless given a `balance`."""
        account = Account(name)
        if balance is not None:
            self.set_balance(account, balance)
        self._ledger.user_balances.setdefault(parse_destination(account), _FIRST_BALANCE)
        return account

    def balance(self, holder: str | Contract) -> int:
        return self._ledger.balance(parse_destination(str(holder)))

    def set_balance(self, holder: str | Contract, balance: int) -> None:
        self._ledger.set_balance(self._known(holder), _mutez(balance, "balance"))

    def set_voting_power(self, baker: str, power: int) -> None:
        """The total voting power is the sum of those set here."""
        ledger = self._ledger
        ledger.voting_powers[domain.parse_key_hash(baker)] = power
        ledger.total_voting_power = sum(ledger.voting_powers.values())

    def tickets(self, user: str) -> list[Ticket]:
        """The tickets that contracts have sent to a user, who may pass them on in a call."""
        holder = parse_destination(user)
        return [
            Ticket(domain.format_address(maker), decode(content, types.to_micheline(of.args[0])), n)
            for (owner, (maker, of, content)), n in self._ledger.tickets.items()
            if owner == holder and n
        ]

    def advance(self, *, seconds: int | None = None, blocks: int | None = None) -> None:
        """Moves time and level. If only one is given, the other follows at the pace of blocks."""
        pace = self._ledger.min_block_time
        if blocks is None:
            blocks = 1 if seconds is None else -(-seconds // pace)
        seconds = blocks * pace if seconds is None else seconds
        if seconds < 0 or blocks < 0:
            raise ValueError("a chain only moves forward; assign `now` or `level` to go back")
        self.now += seconds
        self.level += blocks

    def register_constant(self, expression: str) -> str:
        """Registers Michelson text as a global constant, and gives its hash."""
        name = register(self._ledger.constants, parse_expression(expression))
        self._constants.append(expression)
        return name

    def originate(
        self,
        source: str | os.PathLike[str] | Compiled,
        storage: object = _SOURCES_OWN,
        *,
        balance: int = 0,
        sender: str | None = None,
        main: str | None = None,
        **options: Any,
    ) -> Contract:
        """Deploys a file in any language, or what `sagnac.compile_file` or `compile_text` gave.

        `main` and `options` are the compiler's. Without a `storage`, the source's own is used.
        """
        if not isinstance(source, Compiled):
            options["constants"] = [*self._constants, *options.get("constants", ())]
            source = self._compiler(source, main, **options)
        elif options or main:
            raise TypeError("this contract is already compiled, so it takes no compiler options")
        return with_deep_stack(self._originate, source, storage, _mutez(balance, "balance"), sender)

    def _originate(
        self, compiled: Compiled, storage: object, balance: int, sender: str | None
    ) -> Contract:
        # The compiler has already refused deprecated instructions, unless told to allow them.
        script = check_script(compiled.script, True, self._ledger.constants)

        def unoptimised() -> Script | None:
            tree = compiled.unoptimised_script()
            return None if tree is None else check_script(tree, True, self._ledger.constants)

        if storage is _SOURCES_OWN:
            storage = compiled.initial_storage()
            if storage is None and script.storage is not types.UNIT:
                raise TypeError("this source states no initial storage, so give one")
        value = self._read(storage, script.storage_node, "the storage")
        if places.collect(value, script.storage, "ticket"):
            raise ValueError("a new contract cannot hold tickets: only a contract can make one")
        draft = self._ledger.draft()
        origination = Origination(script, None, balance, value, draft.new_address(0))
        code = Code(script, self._coverage, unoptimised)
        return self._apply(draft, origination, sender, None, code).originated[0]

    def contract(self, address: str) -> Contract:
        """The handle on a contract, such as one whose address another has stored."""
        destination = parse_destination(address)
        if destination not in self._ledger.accounts:
            raise LookupError(f"there is no contract at {address}")
        return Contract(self, destination)

    def transfer(self, to: str | Contract, amount: int, *, sender: str | None = None) -> Receipt:
        """Sends tez to a user, or to a contract's default entrypoint."""
        destination = self._known(to)
        if destination in self._ledger.accounts:
            name = domain.parse_address(str(to))[1]
            return Contract(self, destination).call(name, sender=sender, amount=amount)
        payment = Transfer((destination, "default"), _mutez(amount, "amount"), (), types.UNIT)
        return self._apply(self._ledger.draft(), payment, sender, None)

    def _known(self, holder: str | Contract) -> bytes:
        destination = parse_destination(str(holder))
        if not domain.is_implicit((destination, "default")):
            self.contract(str(holder))
        return destination

    def _read(self, value: object, type_: Node, where: str) -> Value:
        assert isinstance(type_, Prim)
        return check_value(encode(value, type_, where), shapes.plain(type_), self._ledger)

    def _context(self, sender: str | None, gas_limit: float | None) -> Context:
        user = parse_destination(str(sender or self.default_sender)), "default"
        if not domain.is_implicit(user):
            raise ValueError(f"{sender} cannot sign an operation: it is not a user's account")
        return Context(
            sender=user,
            source=user,
            now=self.now,
            level=self.level,
            chain_id=domain.parse_chain_id(self.chain_id),
            gas_limit=costs.GAS_LIMIT if gas_limit is None else int(gas_limit * 1000),
            chain=self._ledger,
        )

    def _apply(
        self,
        draft: Ledger,
        operation: Operation,
        sender: str | None,
        gas_limit: float | None,
        code: Code | None = None,
    ) -> Receipt:
        application = Application(draft, self._context(sender, gas_limit), self._coverage)
        done = application.apply(operation, code)
        # Only now does the draft count: a failure above is the whole of rolling back.
        self._ledger = draft
        created = [Contract(self, address[0]) for address in done.originated]
        return Receipt(done.gas / 1000, done.calls, done.events, created)


def _mutez(amount: object, what: str) -> int:
    if not isinstance(amount, int) or isinstance(amount, bool):
        raise TypeError(f"the {what} is a whole number of mutez; write tez({amount!r})")
    if not 0 <= amount <= MAX_MUTEZ:
        raise ValueError(f"the {what} must be from 0 to {MAX_MUTEZ} mutez")
    return amount


class Contract:
    """A contract on a chain. It equals its address, and stands for it in any value."""

    def __init__(self, chain: Chain, destination: bytes) -> None:
        self._chain = chain
        self._destination = destination
        self.address = domain.format_address((destination, "default"))

    def __str__(self) -> str:
        return self.address

    def __repr__(self) -> str:
        return f"<Contract {self.address}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str | Contract) and str(other) == self.address

    def __hash__(self) -> int:
        return hash(self.address)

    @property
    def _script(self) -> Script:
        return self._chain._ledger.accounts[self._destination].script

    @property
    def storage(self) -> Any:
        """A copy of the present storage, with the contents of its big maps."""
        account = self._chain._ledger.accounts[self._destination]
        assert isinstance(account.script.storage_node, Prim)
        return with_deep_stack(decode, account.storage, account.script.storage_node)

    @property
    def balance(self) -> int:
        return self._chain.balance(self)

    @property
    def delegate(self) -> str | None:
        baker = self._chain._ledger.delegates[self._destination]
        return domain.format_key_hash(baker) if baker else None

    def entrypoint(self, name: str) -> str:
        """The address of an entrypoint, to pass as a callback."""
        find_type(self._script, name)
        return domain.format_address((self._destination, name))

    def call(
        self,
        entrypoint: str = "default",
        /,
        *arguments: object,
        sender: str | None = None,
        amount: int = 0,
        gas_limit: float | None = None,
    ) -> Receipt:
        """Calls an entrypoint, and all that it calls in turn. Several arguments are a tuple."""
        chain, takes = self._chain, find_type(self._script, entrypoint)
        named = self._script.entrypoints[entrypoint].node

        def apply() -> Receipt:
            argument = chain._read(_one(arguments), named, f"the argument of {entrypoint}")
            target = self._destination, entrypoint
            transfer = Transfer(target, _mutez(amount, "amount"), argument, takes)
            return chain._apply(chain._ledger.draft(), transfer, sender, gas_limit)

        return with_deep_stack(apply)

    def view(self, name: str, /, *arguments: object, sender: str | None = None) -> Any:
        """The result of an on-chain view."""
        find_type(self._script, name, view=True)
        return with_deep_stack(self._view, name, _one(arguments), sender)

    def _view(self, name: str, given: object, sender: str | None) -> Any:
        chain, here = self._chain, (self._destination, "default")
        _, takes, gives, _ = self._script.views[name].node.args
        argument = chain._read(given, takes, f"the argument of {name}")
        account, code = chain._ledger.accounts[here[0]], chain._ledger.code[here[0]]
        context = replace(chain._context(sender, None), self_address=here, balance=account.balance)
        result = code.contract.view(name, argument, account.storage, context)
        code.check(result, lambda other: other.view(name, argument, account.storage, context), here)
        assert isinstance(gives, Prim)
        return decode(result.value, gives)


def _one(arguments: tuple[object, ...]) -> object:
    return arguments[0] if len(arguments) == 1 else arguments
