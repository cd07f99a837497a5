"""Timing, judging and printing. Rivals are timed in turns, so that the machine's moods hit all alike."""

import time

import click
import numpy as np

_TURN = 100
_ROUNDS = 5
_ROUNDING = 1e-6
"""Rivals keep their scores in single precision, so they cannot tell closer ones apart."""


def timed(function, *arguments):
    """Its result, and the processor seconds it took. Waiting for a busy core would swamp a p99."""
    started = time.thread_time()
    result = function(*arguments)
    return result, time.thread_time() - started


def best_seconds(jobs):
    """The quickest of several runs of each job, which leaves out compiling."""
    rounds = [[timed(job)[1] for job in jobs.values()] for _ in range(_ROUNDS)]
    return dict(zip(jobs, np.min(rounds, axis=0), strict=True))


def run_searches(searches):
    """Given a function and its queries for each name, the answers and the milliseconds for each name."""
    answers, times = {name: [] for name in searches}, {name: [] for name in searches}
    for search, queries in searches.values():
        search(queries[0])  # Compiles it.
    for start in range(0, max(len(queries) for _, queries in searches.values()), _TURN):
        for name, (search, queries) in searches.items():
            for query in queries[start : start + _TURN]:
                answer, seconds = timed(search, query)
                answers[name].append(answer)
                times[name].append(seconds * 1e3)
    return answers, times


def latency_cells(times):
    return f"{np.mean(times):.3f}", f"{np.percentile(times, 99):.3f}"


def agreement(workload, queries, answers, exact_answers):
    """The mean share of the exact top that was found. A product that ties with its last counts as found."""
    shares = []
    for query, found, exact in zip(queries, answers, exact_answers, strict=True):
        floor = workload.scores(query, exact).min() * (1 - _ROUNDING)
        shares.append(np.count_nonzero(workload.scores(query, np.unique(found)) >= floor) / len(exact))
    return np.mean(shares)


def check(holds, problem):
    """A wrong answer's speed is worth nothing, so it ends the run."""
    if not holds:
        raise click.ClickException(problem)


def print_table(title, headings, rows, note):
    click.echo(f"\n## {title}\n")
    for cells in [headings, ["---"] * len(headings), *rows]:
        click.echo(f"| {' | '.join(cells)} |")
    click.echo(f"\n{note}")
