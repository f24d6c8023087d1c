"""Scaling: `sagnac compile` on a generated PascaLIGO project, and on one ten times as long.

    python benchmarks/pascaligo_scaling.py [--lines N] [--runs N] [--keep FOLDER]

The project is a main file that includes one file for each market. Every function is reached from
an entrypoint, and each market has its own constants, so nothing is dropped or shared away. Times
are medians of whole processes, set against a bare `python -c pass` in the same run. Exits with 1
if a target is missed.
"""

import argparse
import sys
import sysconfig
import tempfile
from pathlib import Path

from startup import Cost, cost_of, summarise

MOST_TIMES_BARE = 250
MOST_MEGABYTES = 300
MOST_GROWTH = 12

TYPES = """\
type account is [@layout:comb] record [
  balance : nat;
  locked : nat;
  since : timestamp;
  friends : set (address);
]
type order is record [owner : address; quantity : nat; price : tez]
type storage is record [
  admin : address;
  paused : set (nat);
  accounts : big_map (nat * address, account);
  orders : map (nat, order);
  fees : map (nat, nat);
  next : nat;
]
type action is
| Deposit of nat
| Send of list (address * nat)
| Offer of nat * tez
| Take of nat
| Pause of bool
type return is list (operation) * storage

function or_else<a> (const found : option (a); const fallback : a) : a is
  case found of [ Some (value) -> value | None -> fallback ]

function minus (const a : nat; const b : nat; const error : string) : nat is
  case is_nat (a - b) of [ Some (n) -> n | None -> failwith (error) ]
"""

MARKET = """\
module Market@ is {
  const id = @n
  const rate = @n + 3n

  function account_of (const who : address; const s : storage) : account is
    or_else (s.accounts[(id, who)], record [
      balance = 0n;
      locked = @n;
      since = Tezos.get_now ();
      friends = (set [] : set (address));
    ])

  function deposit (const quantity : nat; var s : storage) : return is {
    var mine := account_of (Tezos.get_sender (), s);
    var fee := 0n;
    for i := 1 to 3 {
      fee := fee + quantity * abs (i) / (rate * 100n)
    };
    mine.balance := mine.balance + minus (quantity, fee, "FEE_@");
    s.accounts[(id, Tezos.get_sender ())] := mine;
    s.fees[id] := or_else (s.fees[id], 0n) + fee
  } with (nil, s)

  function send (const batch : list (address * nat); var s : storage) : return is {
    for each in list batch {
      const (target, quantity) = each;
      var mine := account_of (Tezos.get_sender (), s);
      if mine.since + @ > Tezos.get_now () and not (mine.friends contains target)
      then failwith ("TOO_EARLY_@");
      patch mine with record [
        balance = minus (mine.balance, quantity, "LOW_@");
        friends = Set.add (target, mine.friends);
      ];
      s.accounts[(id, Tezos.get_sender ())] := mine;
      const theirs = account_of (target, s);
      s.accounts[(id, target)] := theirs with record [balance += quantity]
    }
  } with (nil, s)

  function offer (const quantity : nat; const price : tez; var s : storage) : return is {
    const open = Map.fold (
      function (const total : nat; const entry : nat * order) is total + entry.1.quantity,
      s.orders,
      quantity
    );
    assert_with_error (open < rate * 1_000n, "FULL_@");
    s.orders[s.next] := record [owner = Tezos.get_sender (); quantity; price];
    s.next := s.next + 1n
  } with (nil, s)

  function take (const number : nat; var s : storage) : return is {
    const order = Option.unopt_with_error (s.orders[number], "NO_ORDER_@");
    if Tezos.get_amount () =/= order.price * order.quantity then failwith ("PRICE_@");
    remove number from map s.orders;
    const seller : contract (unit) = Tezos.get_contract_with_error (order.owner, "SELLER_@")
  } with (list [Tezos.transaction (unit, Tezos.get_amount (), seller)], s)

  function pause (const on : bool; var s : storage) : return is {
    if Tezos.get_sender () =/= s.admin then failwith ("NOT_ADMIN_@");
    s.paused := Set.update (id, on, s.paused)
  } with (nil, s)

  function run (const action : action; const s : storage) : return is
    case (action, s.paused contains id) of [
    | (Pause (on), _) -> pause (on, s)
    | (_, True) -> failwith ("PAUSED_@")
    | (Deposit (quantity), _) -> deposit (quantity, s)
    | (Send (batch), _) -> send (batch, s)
    | (Offer (quantity, price), _) -> offer (quantity, price, s)
    | (Take (number), _) -> take (number, s)
    ]
}
"""


def write_project(folder: Path, lines: int) -> tuple[Path, int]:
    """The main file of a project of at least so many lines, and their number."""
    folder.mkdir(parents=True, exist_ok=True)
    markets = range(1, -(-lines // (MARKET.count("\n") + 2)) + 1)
    files = {f"market{n}.ligo": MARKET.replace("@", str(n)) for n in markets}
    files["types.ligo"] = TYPES
    files["main.ligo"] = "\n".join(
        [
            '#include "types.ligo"',
            *[f'#include "market{n}.ligo"' for n in markets],
            "function main (const call : nat * action; const s : storage) : return is",
            "  case call.0 of [",
            *[f"  | {n}n -> Market{n}.run (call.1, s)" for n in markets],
            '  | _ -> failwith ("NO_MARKET") ]\n',
        ]
    )
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return folder / "main.ligo", sum(text.count("\n") for text in files.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lines", type=int, default=3000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the projects here")
    arguments = parser.parse_args()
    script = str(Path(sysconfig.get_path("scripts")) / "sagnac")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        projects = [write_project(folder / f"x{n}", arguments.lines * n) for n in (1, 10)]
        commands = [[script, "compile", "--no-warn", str(file)] for file, _ in projects]
        cost_of(commands[0])
        costs: list[list[Cost]] = [[], [], []]
        for _ in range(arguments.runs):
            costs[0] += [cost_of([sys.executable, "-c", "pass"]) for _ in range(10)]
            costs[1].append(cost_of(commands[0]))
            costs[2].append(cost_of(commands[1]))
    bare, small, large = map(summarise, costs)
    times, growth = small.seconds / bare.seconds, large.seconds / small.seconds
    print(
        f"{projects[0][1]:,} lines: {times:.0f} times a bare start "
        f"({small.cpu_seconds / bare.cpu_seconds:.0f} in CPU time), {small.megabytes:.0f} MB"
    )
    print(
        f"{projects[1][1]:,} lines: {growth:.1f} times as long "
        f"({large.cpu_seconds / small.cpu_seconds:.1f} in CPU time), {large.megabytes:.0f} MB"
    )
    met = times <= MOST_TIMES_BARE and small.megabytes <= MOST_MEGABYTES and growth <= MOST_GROWTH
    print(
        f"target: {MOST_TIMES_BARE} times, {MOST_MEGABYTES} MB and {MOST_GROWTH} times as long: "
        + ("met" if met else "MISSED")
    )
    return not met


if __name__ == "__main__":
    sys.exit(main())
