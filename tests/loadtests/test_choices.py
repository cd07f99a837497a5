"""The rivals in the benchmark give right answers, so their times mean something."""

import numpy as np
import pytest

from loadtests.choices import counting, layouts, strategies
from loadtests.choices.measuring import agreement
from loadtests.choices.rivals import stream_vbyte, variable_byte
from loadtests.choices.rivals.radix_sort import sorted_runs_of
from loadtests.choices.rivals.scored_lists import scored_lists
from loadtests.choices.workload import Workload
from loadtests.engine import first_products, queries_for
from ngram_index.segments.gram_lists import runs_of

SIZE = 9000  # More than two of MaxScore's windows, so that it has leaders to prune by.


@pytest.fixture(scope="module")
def workload(tmp_path_factory):
    texts = [*queries_for(None, None, SIZE)[:100], "b", "!"]
    return Workload(first_products(None, SIZE), texts, tmp_path_factory.mktemp("choices"))


def test_every_layout_gives_back_the_lists(workload):
    for name, layout in layouts.layouts_of(workload).items():
        assert layouts.round_trips(layout, workload), name


@pytest.mark.parametrize("rival", [variable_byte, stream_vbyte])
def test_gaps_of_every_length_round_trip(rival):
    gaps = [0, *(gap for bits in (7, 8, 14, 16, 21, 24, 28) for gap in (2**bits - 1, 2**bits))]
    original, data, values = np.cumsum(gaps, dtype=np.uint32), np.zeros(99, np.uint8), np.zeros(99, np.uint32)
    rival.encode(original, data, 0)
    rival.decode(data, 0, len(original), values)
    assert values[: len(original)].tolist() == original.tolist()


def test_the_exact_strategies_agree_with_the_engine(workload):
    for name, search in strategies.exact_strategies(workload, scored_lists(workload)).items():
        for query in workload.queries:
            expected = workload.scores(query, workload.engine_top(query))
            assert workload.scores(query, search(query)) == pytest.approx(expected), name


def test_agreement_counts_a_miss(workload):
    query = workload.queries[0]
    exact = workload.engine_top(query)
    assert agreement(workload, [query] * 2, [exact, exact[:5]], [exact] * 2) == 0.75


def test_hashing_counts_as_sorting_does(workload):
    for occurrences in counting.batches(workload):
        hashed = counting.grouped(runs_of, occurrences)
        assert all(map(np.array_equal, hashed, counting.grouped(sorted_runs_of, occurrences)))
