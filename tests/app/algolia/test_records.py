import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.algolia.records import retrieve, to_product, to_record
from ngram_index.products import prepare

NAMES = st.sampled_from(["id", "_own_id", "_own__own_id", "variants", "_own_variants", "id.x", "title", "a"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(NAMES, inner, max_size=2),
    max_leaves=4,
)


@given(st.dictionaries(NAMES | st.just("_own_id.x"), VALUES))
def test_any_record_is_a_valid_product_and_comes_back_the_same(attributes):
    record = {**attributes, "objectID": "7"}
    product = to_product("7", record)
    assert prepare(product, require_title=False)[0] == "7"
    assert to_record(product) == record


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ([], {}),
        (["a"], {"a": 1}),
        (["b.c"], {"b": [{"c": 2}]}),
        (["*", "-a", "-b.c", "-objectID"], {"b": [{"d": 3}]}),
        (["a.nothing"], {}),
    ],
)
def test_attributes_to_retrieve(attributes, expected):
    record = {"objectID": "x", "a": 1, "b": [{"c": 2, "d": 3}]}
    assert retrieve(record, attributes) == {**expected, "objectID": "x"}
