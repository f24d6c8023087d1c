"""The Indigo examples in SmartPy, for `indigo_size.py`. It writes into the current folder."""

# SmartPy names the constructors of a variant without defining them.
# ruff: noqa: F821

import smartpy as sp


@sp.module
def peer():
    allowance_key: type = sp.record(owner=sp.address, spender=sp.address).layout(
        ("owner", "spender")
    )
    action: type = sp.variant(
        approve=sp.record(spender=sp.address, value=sp.nat).layout(("spender", "value")),
        getAllowance=sp.pair[allowance_key, sp.contract[sp.nat]],
        getBalance=sp.pair[sp.address, sp.contract[sp.nat]],
        getTotalSupply=sp.pair[sp.unit, sp.contract[sp.nat]],
        transfer=sp.record(from_=sp.address, to=sp.address, value=sp.nat).layout(
            ("from_ as from", ("to", "value"))
        ),
    ).layout(((("approve", "getAllowance"), ("getBalance", "getTotalSupply")), "transfer"))

    class Math(sp.Contract):
        def __init__(self):
            self.data = 0

        @sp.entrypoint
        def default(self, param):
            zero = 0
            five = zero + 6
            five -= 1
            self.data += sp.to_int(abs(param * five - 10))

    def unless_zero(count):
        return None if count == sp.nat(0) else sp.Some(count)

    class Token(sp.Contract):
        def __init__(self):
            self.data.allowances = sp.big_map()
            self.data.balances = sp.big_map()
            self.data.total_supply = 0
            sp.cast(
                self.data,
                sp.record(
                    allowances=sp.big_map[allowance_key, sp.nat],
                    balances=sp.big_map[sp.address, sp.nat],
                    total_supply=sp.nat,
                ).layout((("allowances", "balances"), "total_supply")),
            )

        # One entrypoint over a variant gives the Indigo token's layout, and one test of the amount.
        @sp.entrypoint
        def default(self, given):
            sp.cast(given, action)
            assert sp.amount == sp.mutez(0), "DontSendTez"
            match given:
                case approve(p):
                    key = sp.record(owner=sp.sender, spender=p.spender)
                    previous = self.data.allowances.get(key, default=0)
                    if previous > 0 and p.value > 0:
                        raise ("UnsafeAllowanceChange", previous)
                    self.data.allowances = sp.update_map(
                        key, unless_zero(p.value), self.data.allowances
                    )
                case getAllowance(p):
                    sp.transfer(
                        self.data.allowances.get(sp.fst(p), default=0), sp.mutez(0), sp.snd(p)
                    )
                case getBalance(p):
                    sp.transfer(
                        self.data.balances.get(sp.fst(p), default=0), sp.mutez(0), sp.snd(p)
                    )
                case getTotalSupply(p):
                    sp.transfer(self.data.total_supply, sp.mutez(0), sp.snd(p))
                case transfer(p):
                    if sp.sender != p.from_:
                        key = sp.record(owner=p.from_, spender=sp.sender)
                        allowed = self.data.allowances.get(key, default=0)
                        rest = sp.as_nat(
                            allowed - p.value, error=("NotEnoughAllowance", (p.value, allowed))
                        )
                        self.data.allowances = sp.update_map(
                            key, unless_zero(rest), self.data.allowances
                        )
                    held = self.data.balances.get(p.from_, default=0)
                    left = sp.as_nat(held - p.value, error=("NotEnoughBalance", (p.value, held)))
                    self.data.balances = sp.update_map(
                        p.from_, unless_zero(left), self.data.balances
                    )
                    received = self.data.balances.get(p.to, default=0) + p.value
                    self.data.balances = sp.update_map(
                        p.to, unless_zero(received), self.data.balances
                    )


@sp.add_test()
def write_scripts():
    for name, contract in (("math_contract", lambda: peer.Math()), ("fa12", lambda: peer.Token())):
        scenario = sp.test_scenario(name, peer)
        scenario += contract()
