// An all-or-nothing campaign. Until the deadline anyone may pledge. After it, the
// owner collects if the goal was reached; otherwise each backer takes a refund.

type storage is record [
  owner     : address;
  goal      : tez;
  deadline  : timestamp;
  raised    : tez;
  pledges   : big_map (address, tez);
  collected : bool
]

type parameter is
| Pledge
| Collect
| Refund

type return is list (operation) * storage

function pay (const recipient : address; const sum : tez) : operation is
  case (Tezos.get_contract_opt (recipient) : option (contract (unit))) of [
  | Some (account) -> Tezos.transaction (Unit, sum, account)
  | None -> (failwith ("NOT_PAYABLE") : operation)
  ]

// Tez sent with anything but a pledge could never be taken out again.
function require_closed (const s : storage) : unit is block {
  if Tezos.get_amount () > 0tez then failwith ("NO_TEZ_EXPECTED") else skip;
  if Tezos.get_now () < s.deadline then failwith ("STILL_OPEN") else skip
} with Unit

function pledge (var s : storage) : return is block {
  const sum : tez = Tezos.get_amount ();
  const backer : address = Tezos.get_sender ();
  if Tezos.get_now () >= s.deadline then failwith ("CLOSED") else skip;
  if sum = 0tez then failwith ("EMPTY_PLEDGE") else skip;
  case s.pledges[backer] of [
  | Some (earlier) -> s.pledges[backer] := earlier + sum
  | None -> s.pledges[backer] := sum
  ];
  s.raised := s.raised + sum
} with ((nil : list (operation)), s)

function collect (var s : storage) : return is block {
  if Tezos.get_sender () =/= s.owner then failwith ("NOT_OWNER") else skip;
  if s.raised < s.goal then failwith ("GOAL_MISSED") else skip;
  if s.collected then failwith ("ALREADY_COLLECTED") else skip;
  s.collected := True
} with (list [pay (s.owner, s.raised)], s)

function refund (var s : storage) : return is block {
  const backer : address = Tezos.get_sender ();
  if s.raised >= s.goal then failwith ("GOAL_REACHED") else skip;
  const sum : tez = case s.pledges[backer] of [
  | Some (pledged) -> pledged
  | None -> (failwith ("NO_PLEDGE") : tez)
  ];
  remove backer from map s.pledges
} with (list [pay (backer, sum)], s)

function main (const action : parameter; const s : storage) : return is
  case action of [
  | Pledge -> pledge (s)
  | Collect -> block { require_closed (s) } with collect (s)
  | Refund -> block { require_closed (s) } with refund (s)
  ]

// A storage to try it on: sagnac run examples/crowdfunding.ligo Pledge sample --amount 25
const sample : storage = record [
  owner     = ("tz1KqTpEZ7Yob7QbPE4Hy4Wo8fHG8LhKxZSx" : address);
  goal      = 100tez;
  deadline  = ("2030-01-01T00:00:00Z" : timestamp);
  raised    = 0tez;
  pledges   = (big_map [] : big_map (address, tez));
  collected = False
]
