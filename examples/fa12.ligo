// A fungible token with a fixed supply, following the FA1.2 standard (TZIP-7).
// The standard fixes the entrypoints, the order of their arguments and the failures.

type transfer is [@layout:comb] record [
  [@annot:from] from_ : address;
  [@annot:to]   to_   : address;
  value               : nat
]

type approve is [@layout:comb] record [
  spender : address;
  value   : nat
]

type allowance_key is [@layout:comb] record [
  owner   : address;
  spender : address
]

type parameter is
| Transfer       of transfer
| Approve        of approve
| GetAllowance   of allowance_key * contract (nat)
| GetBalance     of address * contract (nat)
| GetTotalSupply of unit * contract (nat)

type storage is record [
  balances     : big_map (address, nat);
  allowances   : big_map (allowance_key, nat);
  total_supply : nat
]

type return is list (operation) * storage

function or_zero (const entry : option (nat)) : nat is
  case entry of [
  | Some (count) -> count
  | None -> 0n
  ]

// Zeros are not stored: every key of a big map is paid for.
function unless_zero (const count : nat) : option (nat) is
  if count = 0n then (None : option (nat)) else Some (count)

function transfer (const p : transfer; var s : storage) : return is block {
  if Tezos.get_sender () =/= p.from_ then block {
    const key : allowance_key = record [owner = p.from_; spender = Tezos.get_sender ()];
    const allowed : nat = or_zero (s.allowances[key]);
    case is_nat (allowed - p.value) of [
    | Some (rest) -> s.allowances := Big_map.update (key, unless_zero (rest), s.allowances)
    | None -> failwith (("NotEnoughAllowance", (p.value, allowed)))
    ]
  } else skip;
  const held : nat = or_zero (s.balances[p.from_]);
  case is_nat (held - p.value) of [
  | Some (rest) -> s.balances := Big_map.update (p.from_, unless_zero (rest), s.balances)
  | None -> failwith (("NotEnoughBalance", (p.value, held)))
  ];
  const received : nat = or_zero (s.balances[p.to_]) + p.value;
  s.balances := Big_map.update (p.to_, unless_zero (received), s.balances)
} with ((nil : list (operation)), s)

// An allowance must pass through zero, or a spender could use both the old and the new one.
function approve (const p : approve; var s : storage) : return is block {
  const key : allowance_key = record [owner = Tezos.get_sender (); spender = p.spender];
  const previous : nat = or_zero (s.allowances[key]);
  if previous > 0n and p.value > 0n then failwith (("UnsafeAllowanceChange", previous)) else skip;
  s.allowances := Big_map.update (key, unless_zero (p.value), s.allowances)
} with ((nil : list (operation)), s)

function answer (const count : nat; const callback : contract (nat); const s : storage) : return is
  (list [Tezos.transaction (count, 0tez, callback)], s)

function main (const action : parameter; const s : storage) : return is block {
  if Tezos.get_amount () > 0tez then failwith ("DontSendTez") else skip
} with case action of [
  | Transfer (p) -> transfer (p, s)
  | Approve (p) -> approve (p, s)
  | GetAllowance (p) -> answer (or_zero (s.allowances[p.0]), p.1, s)
  | GetBalance (p) -> answer (or_zero (s.balances[p.0]), p.1, s)
  | GetTotalSupply (p) -> answer (s.total_supply, p.1, s)
  ]
