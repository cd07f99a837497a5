import pytest

from ngram_index.errors import InvalidInputError
from ngram_index.evaluation import compare, evaluate


def answering(right, queries="abcdef"):
    return evaluate(lambda query: [query] if query in right else [], {query: {query: 1} for query in queries})


def test_wins_losses_and_ties():
    comparison = compare(answering("abc"), answering("cd"))
    assert (comparison.wins, comparison.losses, comparison.ties) == ({"a": 1, "b": 1}, {"d": -1}, 3)


@pytest.mark.parametrize(("wins", "exact"), [("", 1), ("a", 1), ("abc", 2 / 2**3), ("abcdef", 2 / 2**6)])
def test_the_p_value_is_that_of_so_many_coin_tosses_agreeing(wins, exact):
    assert compare(answering(wins), answering("")).p_value == pytest.approx(exact, abs=0.01)


def test_the_queries_must_be_the_same():
    with pytest.raises(InvalidInputError, match="same queries"):
        compare(answering("a", "ab"), answering("a", "ac"))
