from tests.codegen.script.meaning import improved

LOOK_UP = "GET ; IF_NONE { PUSH nat 77 } { DUP ; MUL ; PUSH nat 5 ; ADD } ; PUSH nat 3 ; MUL"
GUARD = 'PUSH mutez 0 ; AMOUNT ; COMPARE ; EQ ; IF {} { PUSH string "%s" ; FAILWITH }'


def test_work_is_shared_wherever_its_operands_lie():
    code = improved(
        "nat : nat : map nat nat : int",
        f"DUP 3 ; DUP 2 ; {LOOK_UP} ; DUG 4 ; DUP 3 ; SWAP ; {LOOK_UP} ; DUG 2 ; {LOOK_UP}",
    )
    assert code.count("IF_NONE") == 1
    assert code.count("EXEC") == 3


def test_a_lambda_takes_only_what_it_reads():
    work = "DUP 4 ; DUP ; MUL ; PUSH int 1000 ; SUB ; DUP ; MUL ; ABS ; PUSH nat 7 ; XOR ; DUG 4"
    code = improved("string : list nat : bool : int", " ; SWAP ; ".join([work] * 3))
    assert "(lambda int nat)" in code


def test_a_guard_without_operands():
    step = f"{GUARD % 'NO_TEZ'} ; MAP {{ NEG }} ; {GUARD % 'NO_TEZ'} ; SOME"
    code = improved("list int", f"{step} ; {GUARD % 'NO_TEZ'}")
    assert code.count("AMOUNT") == 1
    assert "(lambda unit unit)" in code


def test_constants_that_differ_become_arguments():
    failure = '{ PUSH string "%s" ; PUSH string "BAD" ; PAIR ; FAILWITH }'
    guard = f"DUP ; PUSH int %d ; COMPARE ; EQ ; IF {failure} {{}}"
    code = improved("int", " ; ".join(guard % (n, f"rule {n}") for n in range(1, 25)))
    assert code.count("FAILWITH") <= 4
    assert all(f'"rule {n}"' in code for n in range(1, 25))


def test_a_constant_expression_is_shared_as_a_value():
    failure = "{ PUSH nat 1000 ; SOME ; SENDER ; PAIR ; SOME ; FAILWITH }"
    code = improved(
        "bool : option nat : or nat int",
        f"IF {failure} {{}} ; IF_NONE {failure} {{}} ; SWAP ; IF_LEFT {failure} {{}}",
    )
    assert code.count("SENDER") == 1
    assert "EXEC" not in code


def test_a_failing_stretch():
    failure = (
        "{ DUP ; DUP ; MUL ; SUB ; ABS ; SENDER ; PAIR ; NOW ; PAIR ; SOME ; SOME ; LEVEL ; PAIR ; "
        "FAILWITH }"
    )
    code = improved(
        "bool : int : option nat : int : list nat : int",
        f"IF {failure} {{}} ; NEG ; DUG 4 ; IF_NONE {failure} {{}} ; ADD ; DUG 3 ; "
        f"IF_CONS {{ DROP 2 }} {failure}",
    )
    assert code.count("SENDER") == 1


def test_a_loop_is_not_slowed_for_a_few_bytes():
    work = "DUP ; MUL ; ABS ; NOT ; DUP ; ADD ; NEG ; ABS ; NEG ; NOT"
    between = ["DUP 2 ; SUB", "DUP 2 ; ADD", "DUP 2 ; MUL", "LEVEL ; SUB", "LEVEL ; MUL"]
    body = "".join(f"{work} ; {other} ; " for other in between) + "ADD"
    assert "EXEC" in improved("int : int", body)
    assert "EXEC" not in improved("list int : int", f"ITER {{ {body} }}")


def test_tickets_are_moved_into_shared_code():
    make = "PUSH nat 5 ; SWAP ; TICKET ; IF_NONE { UNIT ; FAILWITH } {}"
    split = (
        "PUSH (pair nat nat) (Pair 2 3) ; SWAP ; SPLIT_TICKET ; IF_NONE { NOW ; FAILWITH } {} ; "
        "JOIN_TICKETS ; IF_NONE { LEVEL ; FAILWITH } {}"
    )
    code = improved("nat", f"{make} ; {split} ; READ_TICKET ; SWAP ; {split}")
    assert code.count("SPLIT_TICKET") == 1


def test_a_ticket_that_only_a_failure_uses_up_is_not_copied():
    make = "PUSH nat 5 ; DUP 2 ; TICKET ; IF_NONE { UNIT ; FAILWITH } {}"
    guard = (
        "DUP 2 ; DUP ; MUL ; PUSH nat 40 ; COMPARE ; LT ; IF { READ_TICKET ; GET 4 ; PUSH nat 77 ; "
        "MUL ; NOW ; PAIR ; SOME ; LEVEL ; PAIR ; PACK ; SHA256 ; FAILWITH } {}"
    )
    code = " ; ".join([f"{make} ; SWAP"] * 4)
    code += "".join(f" ; DIG {depth} ; {guard} ; DUG {depth}" for depth in (1, 3, 2, 4))
    assert improved("nat", code).count("SHA256") < 4
