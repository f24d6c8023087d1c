"""A fungible token with a fixed supply, following the FA1.2 standard (TZIP-7).

The standard fixes the entrypoints, the order of their arguments and the failures. This token has
the interface and the behaviour of fa12.ligo.
"""

from sagnac.indigo import (
    BigMap,
    Contract,
    ContractRef,
    Error,
    Record,
    address,
    as_nat,
    chain,
    entrypoint,
    mutez,
    nat,
    non_zero,
    transfer,
    update,
)


class AllowanceKey(Record):
    owner: address
    spender: address


class Storage(Record):
    __layout__ = "tree"

    allowances: BigMap[AllowanceKey, nat]
    balances: BigMap[address, nat]
    total_supply: nat


class NotEnoughAllowance(Error):
    required: nat
    present: nat


class NotEnoughBalance(Error):
    required: nat
    present: nat


class UnsafeAllowanceChange(Error):
    previous: nat


class Token(Contract):
    """Zeros are not stored: every key of a big map is paid for."""

    storage: Storage

    def before_call(self) -> None:
        assert chain.amount == mutez(0), "DontSendTez"

    @entrypoint
    def approve(self, spender: address, value: nat) -> None:
        key = AllowanceKey(chain.sender, spender)
        previous = self.storage.allowances.get(key, 0)
        # An allowance must pass through zero, or a spender could use both the old and the new one.
        if previous > 0 and value > 0:
            raise UnsafeAllowanceChange(previous)
        update(self.storage.allowances, key, non_zero(value))

    @entrypoint(name="getAllowance")
    def get_allowance(self, key: AllowanceKey, callback: ContractRef[nat], /) -> None:
        transfer(callback, self.storage.allowances.get(key, 0))

    @entrypoint(name="getBalance")
    def get_balance(self, owner: address, callback: ContractRef[nat], /) -> None:
        transfer(callback, self.storage.balances.get(owner, 0))

    @entrypoint(name="getTotalSupply")
    def get_total_supply(self, _request: None, callback: ContractRef[nat], /) -> None:
        transfer(callback, self.storage.total_supply)

    @entrypoint
    def transfer(self, from_: address, to: address, value: nat) -> None:
        if chain.sender != from_:
            key = AllowanceKey(from_, chain.sender)
            allowed = self.storage.allowances.get(key, 0)
            rest = as_nat(allowed - value, NotEnoughAllowance(value, allowed))
            update(self.storage.allowances, key, non_zero(rest))
        balances = self.storage.balances
        held = balances.get(from_, 0)
        update(balances, from_, non_zero(as_nat(held - value, NotEnoughBalance(value, held))))
        update(balances, to, non_zero(balances.get(to, 0) + value))
