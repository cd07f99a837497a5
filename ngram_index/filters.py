"""A filter as a tree. `filter_syntax.parse_filter` builds one from text; programs may build their own."""

from dataclasses import dataclass
from math import inf
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Equals:
    """The field holds this text (in any case), or the number or boolean that the text spells."""

    field: str
    value: str


@dataclass(frozen=True, slots=True)
class Between:
    """The field holds a number from `low` to `high`, both included."""

    field: str
    low: float = -inf
    high: float = inf


@dataclass(frozen=True, slots=True)
class Not:
    operand: "Filter"


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple["Filter", ...]


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple["Filter", ...]


Filter: TypeAlias = Equals | Between | Not | And | Or
