"""From the storage `s` and the parameter `p`, the new storage is `s + abs(5p - 10)`."""

from sagnac.indigo import contract, new


@contract
def math_contract(param: int, storage: int) -> int:
    zero = new(0)
    _z = new(zero)
    five = new(zero + 6)
    five -= 1
    storage += abs(param * five - 10)
    return storage
