"""Ways to find the top 10 by gram BM25, by latency and by agreement with the exact answer."""

from functools import partial

import numpy as np

from loadtests.choices.measuring import agreement, latency_cells, print_table, run_searches
from loadtests.choices.rivals import champions, document_at_a_time, max_score, one_array
from loadtests.choices.rivals.scored_lists import scored_lists
from loadtests.choices.workload import TOP

REFERENCE = "term at a time, one array"
_QUERIES = 1000
_CHAMPIONS = (300, 3000)


def exact_strategies(workload, lists):
    """Each takes a query, and gives the numbers of its best products."""
    count = workload.corpus.size
    pruned = partial(max_score.search, lists, max_score.blocks_of(lists), count, size=TOP)
    return {
        "term at a time in windows (the engine)": workload.engine_top,
        REFERENCE: partial(one_array.search, lists, np.zeros(count), size=TOP),
        "document at a time": partial(document_at_a_time.search, lists, size=TOP),
        "Block-Max MaxScore": partial(pruned, margin=1.0),
        "Block-Max MaxScore, pruning to half the threshold": partial(pruned, margin=0.5),
    }


def champion_strategies(workload, lists):
    sums = np.zeros(workload.corpus.size, np.float32)
    return {
        f"the best {count:,} postings of each list": partial(
            champions.search, champions.champions_of(lists, count), sums, workload.scores, size=TOP
        )
        for count in _CHAMPIONS
    }


def report(workload):
    lists, queries = scored_lists(workload), workload.queries[:_QUERIES]
    strategies = exact_strategies(workload, lists) | champion_strategies(workload, lists)
    answers, times = run_searches({name: (search, queries) for name, search in strategies.items()})
    print_table(
        f"Strategies for the top {TOP}",
        ["Strategy", "Mean ms", "p99 ms", f"Agreement with the exact top {TOP}"],
        [
            [
                name,
                *latency_cells(times[name]),
                f"{agreement(workload, queries, found, answers[REFERENCE]):.2%}",
            ]
            for name, found in answers.items()
        ],
        f"{len(queries):,} queries, less their stop-grams. The engine decodes its lists, and also finds every match "
        "for the total and the facets. The others only find the top, from uncompressed lists with precomputed "
        f"scores (64 bits a posting). MaxScore also has the maximum of every {max_score.BLOCK} postings. Champion "
        f"lists score their best {champions.CANDIDATES} candidates exactly. Ties do not count as misses.",
    )
