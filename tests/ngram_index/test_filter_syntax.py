from math import inf, nextafter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ngram_index import limits
from ngram_index.errors import InvalidFilterError
from ngram_index.filter_syntax import comparison, parse_filter, quote
from ngram_index.filters import And, Between, Equals, Not, Or

A, B, C = (Equals(name, "1") for name in "abc")
BELOW_5, ABOVE_5 = Between("n", high=nextafter(5, -inf)), Between("n", low=nextafter(5, inf))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (" \n", And(())),
        (" brand : Acme ", Equals("brand", "Acme")),
        ('category.lvl1:"Men > Shoes"', Equals("category.lvl1", "Men > Shoes")),
        ("'screen size':'15\\' (wide)'", Equals("screen size", "15' (wide)")),
        (r'path:"C:\temp"', Equals("path", r"C:\temp")),
        ("brand:O'Neil", Equals("brand", "O'Neil")),
        ("ratio:16:9", Equals("ratio", "16:9")),
        ("state:OR", Equals("state", "OR")),
        ("sku:007", Equals("sku", "007")),
        ("größe:Ж", Equals("größe", "Ж")),
        ("n<5", BELOW_5),
        ("n > 5", ABOVE_5),
        ("n <= -.5", Between("n", high=-0.5)),
        ("n >= 1e3", Between("n", low=1000)),
        ("n = 5", Between("n", 5, 5)),
        ("n != 5", Or((BELOW_5, ABOVE_5))),
        ("n:-1 TO 5.5", Between("n", -1, 5.5)),
        ("in_stock = true", Equals("in_stock", "true")),
        ('sku = "007"', Equals("sku", "007")),
        ("size = 5XL", Equals("size", "5XL")),
        ("brand != Acme", Not(Equals("brand", "Acme"))),
        ("a:1 OR b:1 AND NOT c:1", Or((A, And((B, Not(C)))))),
        ("not(a:1 or b:1)and c:1", And((Not(Or((A, B))), C))),
        ("not:1 AND order:1", And((Equals("not", "1"), Equals("order", "1")))),
        ("NOT notes:1", Not(Equals("notes", "1"))),
    ],
)
def test_expressions(text, tree):
    assert parse_filter(text) == tree


@pytest.mark.parametrize(
    ("text", "place", "problem"),
    [
        ("brand", 6, "expected ':' or a comparison"),
        ("brand:", 7, "expected a value after ':', but the filter ends"),
        ("brand:Acme Tools", 12, "goes in quotes), but found 'Tools'"),
        ('brand:"Acme', 7, "quote is never closed"),
        ("price < cheap", 9, "expected a number after '<'"),
        ("price < 1e999", 9, "expected a number"),
        ("price < 1,50", 9, "expected a number"),
        ("price == 5", 8, "expected a value after '='"),
        ("price:>5", 7, "expected a value after ':'"),
        ("price:low TO 5", 7, "a number before TO"),
        ("price:1 TO", 11, "a number after TO"),
        ("a:1 AND", 8, "expected a condition"),
        ("a:1 AND OR b:1", 9, "expected a condition"),
        ("(a:1", 5, "closing parenthesis"),
        ("a:1)", 4, "never opened"),
        ("()", 2, "expected a condition"),
    ],
)
def test_errors_point_at_the_place(text, place, problem):
    with pytest.raises(InvalidFilterError, match=f"at character {place}:") as caught:
        parse_filter(text)
    assert problem in str(caught.value)


def test_depth_is_limited():
    depth = limits.MAX_FILTER_DEPTH
    assert parse_filter("(" * depth + "a:1" + ")" * depth) == A
    for text in ("(" * (depth + 1) + "a:1" + ")" * (depth + 1), "NOT " * 5000 + "a:1"):
        with pytest.raises(InvalidFilterError, match=f"nesting is {depth}"):
            parse_filter(text)


def test_conditions_are_limited():
    most = " OR ".join(["a:1"] * limits.MAX_FILTER_CONDITIONS)
    assert parse_filter(most) == Or((A,) * limits.MAX_FILTER_CONDITIONS)
    with pytest.raises(InvalidFilterError, match="1,000 conditions"):
        parse_filter(most + " OR a:1")


def test_comparison_refuses_other_operators():
    with pytest.raises(InvalidFilterError, match="'~' is not a comparison"):
        comparison("price", "~", 1)


def spell(tree):
    match tree:
        case Equals(field, value):
            return f"{quote(field)}:{quote(value)}"
        case Between(field, low, high):
            return f"{quote(field)}:{low!r} TO {high!r}"
        case Not(operand):
            return f"NOT {spell(operand)}"
    return "(" + f" {type(tree).__name__.upper()} ".join(map(spell, tree.operands)) + ")"


words = st.text() | st.text("\"'\\ ():a")
numbers = st.floats(allow_nan=False, allow_infinity=False)
trees = st.recursive(
    st.builds(Equals, words, words) | st.builds(Between, words, numbers, numbers),
    lambda inner: (
        st.builds(Not, inner)
        | st.builds(And, st.tuples(inner, inner))
        | st.builds(Or, st.tuples(inner, inner, inner))
    ),
    max_leaves=8,
)


@given(trees)
def test_any_tree_survives_being_written_and_read(tree):
    assert parse_filter(spell(tree)) == tree
