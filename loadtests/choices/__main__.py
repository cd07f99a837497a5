"""Measure the engine's design choices against their rivals, and print Markdown tables.

Without a catalogue it generates one. Without queries it makes them from the titles, a third misspelt.
"""

import tempfile
from pathlib import Path

import click

from loadtests.choices import adding, counting, layouts, stop_grams, strategies, vectors
from loadtests.choices.workload import Workload
from loadtests.engine import first_products, queries_for
from ngram_index.segments.text import MAX_PRODUCTS

REPORTS = {
    "layouts": layouts.report,
    "strategies": strategies.report,
    "stop_grams": stop_grams.report,
    "counting": counting.report,
    "vectors": vectors.report,
    "adding": adding.report,
}


@click.command(help=__doc__)
@click.argument("catalogue", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--queries", "query_file", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--size", default=1_000_000, type=click.IntRange(1, MAX_PRODUCTS), help="The most titles to index."
)
@click.option("--only", multiple=True, type=click.Choice(list(REPORTS)), help="May be given more than once.")
def main(catalogue, query_file, size, only):
    texts = queries_for(catalogue, query_file, size)
    with tempfile.TemporaryDirectory() as folder:
        workload = Workload(first_products(catalogue, size), texts, Path(folder))
        click.echo(
            f"{workload.corpus.size:,} titles, {len(workload.lists.grams):,} grams, "
            f"{workload.lists.sizes.sum():,} postings, {len(workload.queries):,} queries."
        )
        for name in only or REPORTS:
            REPORTS[name](workload)


if __name__ == "__main__":
    main()
