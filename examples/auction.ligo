// An English auction. Outbid money is credited and withdrawn later, never pushed
// back at once: a bidder that refuses tez must not be able to block higher bids.

type bid is record [
  bidder : address;
  price  : tez
]

type storage is record [
  seller    : address;
  reserve   : tez;                    // the lowest first bid
  increment : tez;                    // the least by which a bid beats the last
  closes    : timestamp;
  leading   : option (bid);
  credits   : big_map (address, tez);
  settled   : bool
]

type parameter is
| Bid
| Withdraw
| Settle
| Cancel

type return is list (operation) * storage

const no_operations : list (operation) = nil

// A late bid leaves the others this many seconds to answer.
const grace : int = 300

function credit (const payee : address; const sum : tez; var s : storage) : storage is block {
  case s.credits[payee] of [
  | Some (owed) -> s.credits[payee] := owed + sum
  | None -> s.credits[payee] := sum
  ]
} with s

function place_bid (var s : storage) : return is block {
  const price : tez = Tezos.get_amount ();
  if s.settled or Tezos.get_now () >= s.closes then failwith ("CLOSED") else skip;
  if Tezos.get_sender () = s.seller then failwith ("SELLER_CANNOT_BID") else skip;
  case s.leading of [
  | None -> if price < s.reserve then failwith ("BELOW_RESERVE") else skip
  | Some (last) -> block {
      if price < last.price + s.increment then failwith ("BID_TOO_LOW") else skip;
      s := credit (last.bidder, last.price, s)
    }
  ];
  s.leading := Some (record [bidder = Tezos.get_sender (); price = price]);
  if Tezos.get_now () + grace > s.closes then s.closes := Tezos.get_now () + grace else skip
} with (no_operations, s)

function withdraw (var s : storage) : return is block {
  const payee : address = Tezos.get_sender ();
  const owed : tez = case s.credits[payee] of [
  | Some (sum) -> sum
  | None -> (failwith ("NOTHING_OWED") : tez)
  ];
  const account : contract (unit) =
    case (Tezos.get_contract_opt (payee) : option (contract (unit))) of [
    | Some (found) -> found
    | None -> (failwith ("NOT_PAYABLE") : contract (unit))
    ];
  remove payee from map s.credits
} with (list [Tezos.transaction (Unit, owed, account)], s)

function settle (var s : storage) : return is block {
  if s.settled then failwith ("ALREADY_SETTLED") else skip;
  if Tezos.get_now () < s.closes then failwith ("STILL_OPEN") else skip;
  case s.leading of [
  | Some (winner) -> s := credit (s.seller, winner.price, s)
  | None -> skip
  ];
  s.settled := True
} with (no_operations, s)

function cancel (var s : storage) : return is block {
  if Tezos.get_sender () =/= s.seller then failwith ("NOT_SELLER") else skip;
  case s.leading of [
  | Some (_) -> failwith ("HAS_BIDS")
  | None -> s.settled := True
  ]
} with (no_operations, s)

function refuse_tez (const s : storage) : storage is
  if Tezos.get_amount () > 0tez then (failwith ("NO_TEZ_EXPECTED") : storage) else s

function main (const action : parameter; const s : storage) : return is
  case action of [
  | Bid -> place_bid (s)
  | Withdraw -> withdraw (refuse_tez (s))
  | Settle -> settle (refuse_tez (s))
  | Cancel -> cancel (refuse_tez (s))
  ]
