"""What replication costs on a catalogue: database space, a new node's start, and the delay of a write.

PostgreSQL and both nodes run on this machine, with every commit synced to its disk.
"""

import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import click
import psutil

from loadtests.postgres import Postgres, execute
from loadtests.server import GRAMCART, Server, environment, wait_until

INDEX = "/indexes/products"
TABLE_BYTES = """
    SELECT sum(pg_total_relation_size(oid))::bigint FROM pg_class
    WHERE relnamespace = 'gramcart'::regnamespace AND relkind = 'r'
"""


def timed_command(*arguments, **variables):
    started = time.monotonic()
    command = [*GRAMCART, *map(str, arguments)]
    subprocess.run(command, env=environment(**variables), stdout=subprocess.DEVNULL, check=True)
    return time.monotonic() - started


def memory(server):
    """With shared pages counted once."""
    total = 0
    for process in server.processes():
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total


def measure_write(writer, reader, product, pool):
    """Milliseconds from sending a write until it is acknowledged, and until the other node shows it."""
    word = f"probe{time.time_ns()}"

    def write():
        edited = {**product, "title": f"{word} {product['title']}"}
        writer.admin.post(f"{INDEX}/products", json=[edited]).raise_for_status()
        return time.monotonic()

    started = time.monotonic()
    acknowledged = pool.submit(write)
    query = {"q": f"{word} ", "match": "all", "analytics": "false"}
    while not any(
        word in hit["product"]["title"]
        for hit in reader.shopper.get(f"{INDEX}/search", params=query).json()["hits"]
    ):
        if acknowledged.done():
            acknowledged.result()
        if time.monotonic() > started + 60:
            raise click.ClickException("A write never showed on the other node.")
        time.sleep(0.002)
    visible = time.monotonic()
    return (acknowledged.result() - started) * 1000, (visible - started) * 1000


def percentiles(values):
    cuts = statistics.quantiles(values, n=100, method="inclusive")
    return f"p50 {cuts[49]:.1f} ms, p95 {cuts[94]:.1f} ms, max {max(values):.1f} ms"


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True, dir_okay=False))
@click.option("--writes", type=click.IntRange(2, 1000), default=300, show_default=True)
def main(catalogue, writes):
    timed_command("compile")
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres:
        first, second, url = Path(folder, "first"), Path(folder, "second"), postgres.url()
        shared = {"GRAMCART_DATABASE_URL": url}
        local = timed_command("import", catalogue, "--data", first)
        print(f"local import: {local:.1f} s")
        print(f"move into the database: {timed_command('migrate', '--data', first, **shared):.1f} s")
        [(count,)], [(size,)] = (
            execute(url, "SELECT count(*) FROM gramcart.products"),
            execute(url, TABLE_BYTES),
        )
        print(f"database: {size / 1e6:,.1f} MB for {count:,} products, {size / count:,.0f} MB a million")

        started = time.monotonic()
        with Server(second, env=shared, wait=False) as new:
            wait_until(lambda: time.sleep(0.1) or new.shopper.get("/ready").ok, seconds=3600)
            ready = time.monotonic() - started
            info = new.admin.get(INDEX).json()
            if info["products"] != count:
                raise click.ClickException(f"The new node is ready with {info['products']:,} products.")
            print(f"new node ready: {ready:.1f} s, {ready / local:.2f} times the local import")

            products = new.admin.get(f"{INDEX}/products", params={"limit": writes}).json()["products"]
            with Server(first, env=shared) as old, ThreadPoolExecutor(1) as pool:
                times = [measure_write(old, new, products[n % len(products)], pool) for n in range(writes)]
                acknowledged, visible = zip(*times, strict=True)
                print(f"write acknowledged: {percentiles(acknowledged)}")
                print(f"write found by a search on the other node: {percentiles(visible)}")
            print(
                f"a node: {info['disk_bytes'] / 1e6:,.0f} MB of disk, {memory(new) / 1e6:,.0f} MB of memory"
            )


if __name__ == "__main__":
    main()
