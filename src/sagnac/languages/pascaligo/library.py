"""The standard library, under its old and new names.

A row gives the names, the type, and the recipe. A recipe in capitals is a built-in of the core,
which takes the same arguments; any other is a function of `lowering.library`. In a type, single
letters are variables, and `any_map` is a map or a big map. A row without a type is overloaded,
and is typed by `checking.operators`.
"""

from __future__ import annotations

from functools import cache

from sagnac.languages.pascaligo.dialects import NEVER, V2019, V2020
from sagnac.source.structs import Struct


class Predefined(Struct, frozen=True):
    name: str
    recipe: str
    # 0 for a value.
    arity: int
    signature: str | None
    since: int
    until: int
    # The name that later versions use.
    successor: str

    @property
    def once_took_collection_first(self) -> bool:
        """Until late 2019 it was `list_map (items, f)` and `list_fold (items, initial, f)`."""
        return self.recipe in ("iter", "map", "fold") and "." not in self.name


# The marks before a name tell the version that brought it, and the one that removed it.
_SINCE = {"^": V2020, "%": 0, "*": 26, "+": 44}
_UNTIL = {"?": V2020, "&": 23, "!": 48, "~": 42}

_TABLE = """
failwith Tezos.failwith ?fail                 | FAILWITH  | 1 | e -> a
unit                                          | unit      | 0 | unit
true                                          | true      | 0 | bool
false                                         | false     | 0 | bool
ignore                                        | ignore    | 1 | a -> unit
abs                                           | ABS       | 1 | int -> nat
is_nat ~Michelson.is_nat                      | ISNAT     | 1 | int -> option (nat)
int                                           | INT       | 1 |
nat                                           | NAT       | 1 | bytes -> nat
bytes                                         | BYTES     | 1 |
ediv                                          | EDIV      | 2 |
curry                                         | curry     | 1 | (a * b -> c) -> a -> b -> c
uncurry                                       | uncurry   | 1 | (a -> b -> c) -> a * b -> c
^assert                                       | assert    | 1 | bool -> unit
assert_with_error                             | assert    | 2 | bool * string -> unit
%assert_some                                  | assert_some | 1 | option (a) -> unit
assert_some_with_error                        | assert_some | 2 | option (a) * string -> unit
assert_none                                   | assert_none | 1 | option (a) -> unit
assert_none_with_error                        | assert_none | 2 | option (a) * string -> unit

+Tezos.get_amount                             | AMOUNT    | 1 | unit -> tez
+Tezos.get_balance                            | BALANCE   | 1 | unit -> tez
+Tezos.get_now                                | NOW       | 1 | unit -> timestamp
+Tezos.get_sender                             | SENDER    | 1 | unit -> address
+Tezos.get_source                             | SOURCE    | 1 | unit -> address
+Tezos.get_level                              | LEVEL     | 1 | unit -> nat
+Tezos.get_self_address                       | SELF_ADDRESS | 1 | unit -> address
+Tezos.get_chain_id                           | CHAIN_ID  | 1 | unit -> chain_id
+Tezos.get_total_voting_power                 | TOTAL_VOTING_POWER | 1 | unit -> nat
+Tezos.get_min_block_time                     | MIN_BLOCK_TIME | 1 | unit -> nat
^!Tezos.amount ~amount                        | AMOUNT    | 0 | tez
^!Tezos.balance ^~balance                     | BALANCE   | 0 | tez
^!Tezos.now ~now                              | NOW       | 0 | timestamp
^!Tezos.sender ~sender                        | SENDER    | 0 | address
^!Tezos.source ~source                        | SOURCE    | 0 | address
^!Tezos.level                                 | LEVEL     | 0 | nat
^!Tezos.self_address ^~self_address           | SELF_ADDRESS | 0 | address
^!Tezos.chain_id ^~chain_id ^~get_chain_id    | CHAIN_ID  | 0 | chain_id
^!Tezos.total_voting_power                    | TOTAL_VOTING_POWER | 0 | nat
^!Tezos.min_block_time                        | MIN_BLOCK_TIME | 0 | nat
Tezos.voting_power                            | VOTING_POWER | 1 | key_hash -> nat
Tezos.address ~address                        | ADDRESS   | 1 | contract (a) -> address
Tezos.implicit_account ~implicit_account      | IMPLICIT_ACCOUNT | 1 | key_hash -> contract (unit)
Tezos.self                                    | self      | 1 | string -> contract (a)
Tezos.get_contract ~get_contract              | contract  | 1 | address -> contract (p)
Tezos.get_contract_with_error                 | contract  | 2 | address * string -> contract (p)
Tezos.get_contract_opt ~get_contract_opt      | CONTRACT  | 1 | address -> option (contract (p))
Tezos.get_entrypoint ^~get_entrypoint         | entrypoint | 2 | string * address -> contract (p)
Tezos.get_entrypoint_opt ~get_entrypoint_opt  | entrypoint_opt | 2 | \
    string * address -> option (contract (p))
Tezos.transaction ~transaction                | TRANSFER_TOKENS | 3 | \
    a * tez * contract (a) -> operation
Tezos.set_delegate ~set_delegate              | SET_DELEGATE | 1 | option (key_hash) -> operation
Tezos.create_contract Tezos.create_contract_uncurried | originate | 4 | \
    (p * s -> list (operation) * s) * option (key_hash) * tez * s -> operation * address
Tezos.call_view                               | view      | 3 | string * w * address -> option (r)
Tezos.emit                                    | emit      | 2 | string * e -> operation
Tezos.constant                                | constant  | 1 | string -> u
Tezos.never                                   | NEVER     | 1 | never -> a
Tezos.create_ticket                           | ticket    | 2 | t * nat -> option (ticket (t))
Tezos.read_ticket                             | READ_TICKET | 1 | \
    ticket (a) -> (address * (a * nat)) * ticket (a)
Tezos.split_ticket                            | SPLIT_TICKET | 2 | \
    ticket (a) * (nat * nat) -> option (ticket (a) * ticket (a))
Tezos.join_tickets                            | JOIN_TICKETS | 1 | \
    ticket (a) * ticket (a) -> option (ticket (a))
Tezos.open_chest                              | open_chest | 3 | \
    chest_key * chest * nat -> chest_opening_result
Tezos.pairing_check                           | PAIRING_CHECK | 1 | \
    list (bls12_381_g1 * bls12_381_g2) -> bool
Tezos.sapling_empty_state                     | SAPLING_EMPTY_STATE | 0 | sapling_state (m)
Tezos.sapling_verify_update                   | sapling_update | 2 | \
    sapling_transaction (m) * sapling_state (m) -> option (bytes * (int * sapling_state (m)))

List.length List.size Set.size Set.cardinal Map.size String.length ~String.size Bytes.length \
    ~Bytes.size ~size ~list_size ~set_size ~map_size | SIZE | 1 |
List.cons ~cons                               | CONS      | 2 | a * list (a) -> list (a)
List.head_opt                                 | head      | 1 | list (a) -> option (a)
List.tail_opt                                 | tail      | 1 | list (a) -> option (list (a))
List.iter ~list_iter                          | iter      | 2 | (a -> unit) * list (a) -> unit
List.map ~list_map                            | map       | 2 | (a -> b) * list (a) -> list (b)
List.fold ~list_fold                          | fold      | 3 | (b * a -> b) * list (a) * b -> b
List.fold_left                                | fold_left | 3 | (b * a -> b) * b * list (a) -> b
List.fold_right                               | fold_right | 3 | (a * b -> b) * list (a) * b -> b
List.find_opt                                 | find_first | 2 | \
    (a -> bool) * list (a) -> option (a)
List.filter_map                               | filter_map | 2 | \
    (a -> option (b)) * list (a) -> list (b)
List.update                                   | revise    | 2 | \
    (a -> option (a)) * list (a) -> list (a)
List.update_with                              | replace   | 3 | \
    (a -> bool) * a * list (a) -> list (a)

Set.empty ~set_empty                          | empty     | 0 | set (k)
Set.literal                                   | literal   | 1 | list (k) -> set (k)
Set.mem ~set_mem                              | MEM       | 2 | a * set (a) -> bool
Set.add ~set_add                              | set_add   | 2 | a * set (a) -> set (a)
Set.remove ~set_remove                        | remove    | 2 | a * set (a) -> set (a)
Set.update                                    | UPDATE    | 3 | a * bool * set (a) -> set (a)
Set.iter ~set_iter                            | iter      | 2 | (a -> unit) * set (a) -> unit
Set.fold Set.fold_asc ~set_fold               | fold      | 3 | (b * a -> b) * set (a) * b -> b
Set.fold_desc Set.fold_right                  | fold_right | 3 | (a * b -> b) * set (a) * b -> b
Set.filter_map                                | filter_map | 2 | \
    (a -> option (k)) * set (a) -> set (k)

Map.empty                                     | empty     | 0 | map (k, v)
Big_map.empty                                 | empty     | 0 | big_map (k, g)
Map.literal                                   | literal   | 1 | list (k * v) -> map (k, v)
Big_map.literal                               | literal   | 1 | list (k * g) -> big_map (k, g)
Map.mem Big_map.mem ~map_mem                  | MEM       | 2 | a * any_map (a, b) -> bool
Map.find_opt Big_map.find_opt ~map_get        | GET       | 2 | a * any_map (a, b) -> option (b)
Map.find Big_map.find ~get_force              | find      | 2 | a * any_map (a, b) -> b
Map.add Big_map.add                           | map_add   | 3 | \
    a * b * any_map (a, b) -> any_map (a, b)
Map.remove Big_map.remove ~map_remove         | remove    | 2 | a * any_map (a, b) -> any_map (a, b)
Map.update Big_map.update ~map_update         | UPDATE    | 3 | \
    a * option (b) * any_map (a, b) -> any_map (a, b)
Map.get_and_update Big_map.get_and_update     | GET_AND_UPDATE | 3 | \
    a * option (b) * any_map (a, b) -> option (b) * any_map (a, b)
Map.iter ~map_iter                            | iter      | 2 | (a * b -> unit) * map (a, b) -> unit
Map.map ~map_map                              | map       | 2 | \
    (a * b -> c) * map (a, b) -> map (a, c)
Map.fold ~map_fold                            | fold      | 3 | \
    (c * (a * b) -> c) * map (a, b) * c -> c

*Option.unopt                                 | unopt     | 1 | option (a) -> a
Option.unopt_with_error                       | unopt     | 2 | option (a) * string -> a
Option.value                                  | value_or  | 2 | a * option (a) -> a
Option.value_exn                              | value_or_fail | 2 | e * option (a) -> a
Option.map                                    | map       | 2 | (a -> b) * option (a) -> option (b)
Option.is_some                                | is_some   | 1 | option (a) -> bool
Option.is_none                                | is_none   | 1 | option (a) -> bool

String.concat Bytes.concat ~string_concat ~bytes_concat | CONCAT | 2 |
String.concats                                | CONCAT_LIST | 1 | list (string) -> string
Bytes.concats                                 | CONCAT_LIST | 1 | list (bytes) -> bytes
String.sub Bytes.sub ~String.slice ~Bytes.slice ~string_slice ~bytes_slice | slice | 3 |
Bytes.pack ~bytes_pack                        | PACK      | 1 | q -> bytes
Bytes.unpack ~bytes_unpack                    | UNPACK    | 1 | bytes -> option (u)

Crypto.blake2b ~blake2b                       | BLAKE2B   | 1 | bytes -> bytes
Crypto.sha256 ~sha_256                        | SHA256    | 1 | bytes -> bytes
Crypto.sha512 ~sha_512                        | SHA512    | 1 | bytes -> bytes
Crypto.sha3                                   | SHA3      | 1 | bytes -> bytes
Crypto.keccak                                 | KECCAK    | 1 | bytes -> bytes
Crypto.hash_key ~crypto_hash_key              | HASH_KEY  | 1 | key -> key_hash
Crypto.check ~crypto_check                    | CHECK_SIGNATURE | 3 | \
    key * signature * bytes -> bool

Bitwise.and ~bitwise_and                      | AND       | 2 |
Bitwise.or ~bitwise_or                        | OR        | 2 |
Bitwise.xor ~bitwise_xor                      | XOR       | 2 |
Bitwise.shift_left ~bitwise_lsl               | LSL       | 2 |
Bitwise.shift_right ~bitwise_lsr              | LSR       | 2 |

&Layout.convert_to_right_comb                 | to_right_comb | 1 |
&Layout.convert_to_left_comb                  | to_left_comb | 1 |
&Layout.convert_from_right_comb               | from_right_comb | 1 |
&Layout.convert_from_left_comb                | from_left_comb | 1 |
"""

# What Michelson asks of the type that stands for one of these variables. The second part tells
# that the program must state it, since the code depends on it.
VARIABLE_RULES = {
    "e": ("pushable", False),
    "g": ("big_map_value", False),
    "k": ("comparable", False),
    "t": ("comparable", False),
    "q": ("packable", False),
    "w": ("viewable", False),
    "p": ("passable", True),
    "r": ("viewable", True),
    "u": ("pushable", True),
    "m": (None, True),
}

# The types of the meanings that `dialects` can switch on.
OLD_SIGNATURES = {
    "ticket": ("plain tickets", "t * nat -> ticket (t)"),
    "sapling_update": (
        "plain sapling update",
        "sapling_transaction (m) * sapling_state (m) -> option (int * sapling_state (m))",
    ),
}


@cache
def library() -> dict[str, Predefined]:
    rows: dict[str, Predefined] = {}
    marks = "".join([*_SINCE, *_UNTIL])
    latest: dict[str, str] = {}
    for line in filter(None, _TABLE.splitlines()):
        names, recipe, arity, signature = [part.strip() for part in line.split("|")]
        for marked in names.split():
            name = marked.lstrip(marks)
            since = _SINCE.get(marked[0], V2019)
            until = _UNTIL.get(marked.removesuffix(name)[-1:], NEVER)
            successor = latest.setdefault(recipe, name) if recipe.isupper() else names.split()[0]
            rows[name] = Predefined(
                name, recipe, int(arity), signature or None, since, until, successor.lstrip(marks)
            )
    return rows


@cache
def library_modules() -> frozenset[str]:
    return frozenset([name.partition(".")[0] for name in library() if "." in name])
