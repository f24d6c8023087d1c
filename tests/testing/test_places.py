"""A path into a value may outlive its place, since a change to one part can replace another."""

from sagnac.michelson import types
from sagnac.michelson.values import make_list
from sagnac.testing import places


def test_a_list_item_that_is_gone_is_left_alone() -> None:
    items, type_ = make_list([1, 2]), types.list_(types.NAT)
    assert places.replace(items, type_, (1,), 9) == make_list([1, 9])
    assert places.replace(items, type_, (2,), 9) == items
