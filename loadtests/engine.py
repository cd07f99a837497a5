"""The engine's own figures: build time, memory, disk and latency, as a catalogue grows.

    python -m loadtests.engine [CATALOGUE] [--queries FILE] [--sizes 10000,100000,1000000]

Without a catalogue it generates one. Without queries it makes them from the titles, a third misspelt.
"""

import random
import resource
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate, chain, islice
from multiprocessing import get_context
from pathlib import Path

import click
import numpy as np

from app.catalog import read_catalog
from loadtests.traffic import make_queries, read_queries
from ngram_index import Index, compile_kernels

FACETS = ["brand", "category"]
SAMPLE = 20_000
QUERIES = 3000


def generated():
    """Endless products whose invented words have the long-tailed frequencies of real ones."""
    chance = random.Random(1)
    syllables = [
        first + vowel + last for first in "bcdfgklmnprstv" for vowel in "aeiou" for last in ["", *"lnrst"]
    ]
    words = ["".join(chance.choices(syllables, k=chance.randint(1, 3))) for _ in range(300_000)]
    weights = list(accumulate(1 / (rank + 10) for rank in range(len(words))))
    for number in range(1 << 62):
        brand, category, *rest = chance.choices(words, cum_weights=weights, k=chance.randint(5, 9))
        title = " ".join([brand, *rest, f"{chance.randint(1, 40) * 25}{chance.choice(['g', 'ml', 'mm'])}"])
        yield {"id": str(number), "title": title, "brand": brand[:4], "category": category[:2]}


def first_products(catalogue, size):
    if catalogue is None:
        yield from islice(generated(), size)
    else:
        with catalogue.open("rb") as stream:
            yield from islice(read_catalog(stream, catalogue.name), size)


def queries_for(catalogue, query_file, size):
    """Those of the file, or else some made from the first `size` products."""
    if query_file:
        return read_queries(query_file)
    chance, sample = random.Random(3), list(first_products(catalogue, min(size, SAMPLE)))
    return make_queries(chance.sample(sample, min(QUERIES, len(sample))), chance)


def in_own_process(function, *arguments):
    """A spawned child would inherit this process's peak memory. A child of the fork server does not."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as child:
        return child.submit(function, *arguments).result()


def peak_megabytes():
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def build(catalogue, size, folder):
    """The time includes reading the products, and the peak includes the interpreter and the kernels."""
    compile_kernels()
    products = first_products(catalogue, size)
    first = next(products)  # The generator invents its vocabulary now, off the clock.
    started = time.perf_counter()
    with Index.create(folder) as index:
        index.upsert(chain([first], products))
        return time.perf_counter() - started, peak_megabytes()


def latencies(index, texts, **options):
    times = []
    for text in texts:
        started = time.perf_counter()
        index.search(text, **options)
        times.append((time.perf_counter() - started) * 1e3)
    return np.array(times)


def worst_queries(titles):
    chance = random.Random(2)
    counts = Counter(word for title in titles for word in title.lower().split() if word.isalpha())
    common, long = [word for word, _ in counts.most_common(30)], [word for word in counts if len(word) > 5]
    return {
        "one letter": list("abcdefghijklmnopqrstuvwxyz"),
        "three of the commonest words": [" ".join(chance.sample(common[:10], 3)) for _ in range(30)],
        "30 words": [" ".join(chance.sample(long, 20) + chance.sample(common, 10)) for _ in range(30)],
        "five words, all misspelt": [
            " ".join(f"{w[:2]}q{w[3:]}" for w in chance.sample(long, 5)) for _ in range(30)
        ],
    }


def report_searches(index, queries, titles):
    kinds = {"default": {}, "with facets": {"facets": FACETS}, "gram BM25": {"ranking": "bm25"}}
    times = {name: [] for name in [*kinds, "empty, with facets"]}
    for start in range(0, len(queries), 100):  # In turns, so that the machine's moods hit all alike.
        for n, (name, options) in enumerate(kinds.items()):
            own = (start + n * len(queries) // len(kinds)) % len(
                queries
            )  # None finds another's work in the cache.
            times[name].extend(latencies(index, (queries + queries)[own : own + 100], **options))
        times["empty, with facets"].extend(latencies(index, [""] * 5, facets=FACETS))
    times |= {name: latencies(index, texts) for name, texts in worst_queries(titles).items()}
    click.echo("\n| Search | Mean ms | p99 ms | Mean ÷ default |\n| --- | --- | --- | --- |")
    for name, own in times.items():
        mean = np.mean(own)
        click.echo(
            f"| {name} | {mean:.2f} | {np.percentile(own, 99):.2f} | {mean / np.mean(times['default']):.2f} |"
        )


@click.command(help=__doc__)
@click.argument("catalogue", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--queries", "query_file", type=click.Path(exists=True, path_type=Path))
@click.option("--sizes", default="10000,100000,1000000")
def main(catalogue, query_file, sizes):
    compile_kernels(lambda: click.echo("Compiling the kernels, once.", err=True))
    sizes = sorted({int(size) for size in sizes.split(",")})
    queries = queries_for(catalogue, query_file, sizes[-1])
    click.echo("| Products | Build s | Peak MB | Disk MB | Mean ms |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for size in sizes:
            folder = Path(scratch, str(size))
            seconds, peak = in_own_process(build, catalogue, size, folder)
            with Index.open(folder) as index:
                index.search(queries[0])  # The first search opens the segments.
                mean, disk = latencies(index, queries).mean(), index.stats().disk_bytes / 1e6
                click.echo(f"| {len(index):,} | {seconds:.1f} | {peak:.0f} | {disk:.0f} | {mean:.2f} |")
                if size == sizes[-1]:
                    sample = first_products(catalogue, min(size, SAMPLE))
                    report_searches(index, queries, [product["title"] for product in sample])


if __name__ == "__main__":
    main()
