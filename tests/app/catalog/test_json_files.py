import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.catalog import write_catalog
from app.catalog.source import CHUNK_BYTES
from tests.app.catalog.helpers import products, read, refusal, values

MUGS = [{"id": "1", "title": "Mug"}, {"id": "2", "title": "Jug"}]

scalars = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
)
keys = (
    st.sampled_from(["name", "price", "status", "items", "margin", "private", "Title", "image"]) | st.text()
)
anything = st.recursive(scalars, lambda inner: st.lists(inner) | st.dictionaries(keys, inner), max_leaves=4)
words = st.text(min_size=1).filter(str.strip)
stored = st.builds(
    lambda more, id, title: more | {"id": id, "title": title},
    st.dictionaries(keys.filter(lambda key: key != "variants"), anything, max_size=4),
    words,
    words,
)


@given(st.lists(stored, min_size=1, max_size=3))
def test_export_then_import_gives_the_same_catalogue(catalogue):
    file = io.BytesIO()
    assert write_catalog(catalogue, file) == len(catalogue)
    assert json.dumps(products(file.getvalue())) == json.dumps(catalogue)


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("document", [MUGS, {"count": 2, "products": MUGS, "next": None}, {"data": MUGS}])
def test_arrays_and_wrappers(document, indent):
    assert products(json.dumps(document, indent=indent)) == MUGS


def test_objects_one_after_another():
    assert products("".join(json.dumps(mug, indent=1) for mug in MUGS)) == MUGS


def test_an_empty_array_is_an_empty_catalogue():
    assert products(" [ ] ") == []


@pytest.mark.parametrize("shift", range(0, 60, 3))
def test_a_value_may_straddle_two_chunks(shift):
    product = {"id": "1", "title": "é\n", "new": False, "price": -1.5e-7}
    assert products("[" + " " * (CHUNK_BYTES - shift) + json.dumps(product) + "]") == [product]


def test_other_names_are_renamed_and_converted():
    item = {
        "objectID": 7,
        "Name": "Mug",
        "price": "4,50 €",
        "inStock": "yes",
        "Sizes": [1],
        "supplierName": "X",
    }
    assert products(json.dumps([item])) == [
        {
            "id": "7",
            "title": "Mug",
            "price": 4.5,
            "in_stock": True,
            "Sizes": [1],
            "private": {"suppliername": "X"},
        }
    ]


def test_what_is_doubtful_in_a_finished_product_is_noted_and_can_be_mapped():
    content = '{"id": "1", "title": "Mug", "price": "4.50", "margin": 2}'
    found, summary = read(content)
    assert found == [json.loads(content)]
    assert ["'margin'" in summary.notes[0], "--map price=price" in summary.notes[1]] == [True, True]
    assert values("price", content, mapping={"price": "price"}) == [4.5]
    assert "no such column" in refusal(content, mapping={"brand": "maker"})


def test_a_missing_id_is_a_fault_only_where_others_have_one():
    assert len(set(values("id", '[{"title": "Mug"}, {"title": "Jug"}]'))) == 2
    assert "line 2" in refusal('{"id": 1, "title": "Mug"}\n{"title": "Jug"}')


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[\n{"id": 1,\n"title": Mug}]', "Line 3: malformed JSON"),
        ('[{"id": 1, "title": "Mug"}\n', "Line 2: malformed JSON: expected ','"),
        ('// mugs\n[{"id": 1, "title": "Mug"}]', "Line 1: malformed JSON"),
        ("[1]", "line 1: a product must be a JSON object"),
        ("[" * 5000, "nested deeper"),
    ],
    ids=range(5),
)
def test_malformed_json_is_located(content, cause):
    assert cause in refusal(content)


def test_a_malformed_line_can_be_skipped_even_if_it_is_the_first():
    content = '{"id": 0, "title": \n' + "\n".join(map(json.dumps, MUGS))
    assert "line 1: malformed JSON" in refusal(content)
    assert products(content, skip_bad_rows=True) == MUGS
