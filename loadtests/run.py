"""Start a server on loopback, run the Locust scenarios against it, and write a report."""

import subprocess
import sys
import tempfile
from pathlib import Path

import click

from loadtests.server import CHECKOUT, Server, environment, unwind_on_sigterm


def run_locust(url, index, users, seconds, reports):
    """Whether every request was answered rightly."""
    reports.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "locust", "--locustfile", CHECKOUT / "loadtests" / "locustfile.py"]
    command += ["--host", url, "--headless", "--only-summary", "--run-time", seconds]
    command += ["--users", users + 1, "--spawn-rate", 50]
    command += ["--html", reports / "loadtest.html", "--csv", reports / "loadtest"]
    done = subprocess.run([*map(str, command)], env=environment(LOADTEST_INDEX=index), timeout=seconds + 300)
    return done.returncode == 0


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True), required=False)
@click.option("--users", default=50, show_default=True, help="Shoppers at once.")
@click.option("--seconds", type=click.IntRange(1, 3600), default=60, show_default=True)
@click.option("--reports", type=Path, default="reports", show_default=True)
def main(catalogue, users, seconds, reports):
    with tempfile.TemporaryDirectory() as data, Server(data, catalogue or "--demo") as server:
        passed = run_locust(server.url, "products" if catalogue else "demo", users, seconds, reports)
    print(f"The report is {reports / 'loadtest.html'}.")
    sys.exit(not passed)


if __name__ == "__main__":
    unwind_on_sigterm()
    main()
