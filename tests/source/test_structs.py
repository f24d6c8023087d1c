from __future__ import annotations

from pathlib import Path
from typing import ClassVar

import pytest

import sagnac
from sagnac.source.structs import Struct, asdict, astuple, field, replace


class Point(Struct, frozen=True):
    kind: ClassVar[str] = "point"
    x: int
    y: int = 0


class Place(Point, frozen=True):
    name: str = "here"


class Bag(Struct, eq=False, kw_only=True):
    items: list[int] = field(default_factory=list)
    self: str


def test_fields_are_given_by_position_or_name_and_inherited():
    assert astuple(Point(1)) == (1, 0)
    assert asdict(Place(1, name="there")) == {"x": 1, "y": 0, "name": "there"}
    assert repr(Point(y=2, x=1)) == "Point(x=1, y=2)"
    assert Point.kind == "point"
    with pytest.raises(TypeError, match="Point.__init__.*'x'"):
        Point()


def test_equality_is_by_class_and_fields_unless_it_is_turned_off():
    assert {Point(1, 2), Point(1, 2), Point(2, 1)} == {Point(2, 1), Point(1, 2)}
    assert Point(1) != Place(1)
    assert len({Bag(self="a"), Bag(self="a")}) == 2


def test_a_factory_makes_a_default_for_each_instance():
    Bag(self="a").items.append(1)
    assert Bag(self="b").items == []
    assert Bag(self="c", items=[2]).items == [2]
    with pytest.raises(TypeError):
        Bag([], "a")


def test_fields_that_go_by_name_come_after_those_of_a_subclass():
    class Sack(Bag):
        weight: int

    assert asdict(Sack(3, self="a")) == {"weight": 3, "items": [], "self": "a"}


def test_patterns_match_by_position():
    match replace(Place(1, 2), y=5):
        case Point(x, y):
            assert (x, y) == (1, 5)
        case _:
            pytest.fail("no match")


def test_a_required_field_cannot_follow_a_default():
    with pytest.raises(TypeError, match="follows one that has a default"):

        class Wrong(Point):
            z: int


def test_every_module_with_structs_keeps_its_annotations_as_text():
    for path in Path(sagnac.__file__).parent.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        assert "structs import" not in text or "from __future__ import annotations" in text, path
