from hypothesis import given
from hypothesis import strategies as st

from ngram_index.primitives.strings import pack, sort

# Long shared starts, and NULs, which pad the sort's keys.
TEXTS = st.builds(
    str.__add__,
    st.sampled_from(["", "sevenby", "sevenby" * 2, "sixbyt"]),
    st.text("\0ab\x7fé\uffff😀", max_size=9),
)


@given(st.lists(TEXTS, max_size=60), st.sampled_from([0, 1000]))
def test_strings_sort_as_python_sorts_them(texts, more):
    texts += map(str, range(more))  # Many are sorted in another way than a few.
    table, places = sort(pack(texts))
    assert [table.text(n) for n in range(table.size)] == sorted(texts)
    assert [table.text(place) for place in places] == texts


@given(st.sets(TEXTS, max_size=40).map(sorted), TEXTS)
def test_strings_are_found_whole_and_by_prefix(texts, wanted):
    table = pack(texts)
    assert table.find([*texts, wanted]).tolist() == [
        *range(len(texts)),
        texts.index(wanted) if wanted in texts else -1,
    ]
    for prefix in (wanted, wanted[:-2]):
        assert texts[slice(*table.between(prefix, prefix))] == [
            text for text in texts if text.startswith(prefix)
        ]
