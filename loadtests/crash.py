"""Kill the server during writes and merges. Nothing acknowledged may be lost, and no batch half made."""

import random
import subprocess
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress

import click
import psutil
import requests

from loadtests.server import (
    ADMIN_KEY,
    GRAMCART,
    Client,
    Server,
    environment,
    is_alive,
    unwind_on_sigterm,
    wait_until,
)

WORDS = ("cordless", "drill", "walnut", "desk", "linen", "shirt", "steel", "kettle", "trail", "shoe", "lamp")
SURVIVED = ("a worker", "the merger")
VICTIMS = ("all", "all, while merging", *SURVIVED, "the master")
PRODUCTS_EACH = 900


class Writer:
    """Changes products that are its own, and knows the one or two states in which they may be found."""

    def __init__(self, name, index, seed, *, replaces=False):
        self.name, self.path, self.replaces = name, f"/indexes/{index}", replaces
        self.rng = random.Random(f"{seed} {name}")
        self.acknowledged, self.unanswered = {}, None
        self.writes, self.refusal = 0, None

    def write_until(self, url, stop):
        with Client(url, ADMIN_KEY) as client, suppress(requests.RequestException):
            while not stop.is_set():
                method, path, body, self.unanswered = self._next_write()
                reply = client.request(method, self.path + path, json=body)
                if not reply.ok:
                    self.refusal = reply.text
                    return
                self.acknowledged, self.unanswered = self.unanswered, None
                self.writes += 1

    def verify(self, client):
        """Both the stored products and the postings must show one and the same allowed state."""
        assert not self.refusal, f"{self.name} was refused: {self.refusal}"
        params = {"q": self.name + " ", "match": "all", "filter": f"owner:{self.name}", "limit": 1000}
        reply = client.get(self.path + "/search", params=params)
        assert reply.ok or not self.acknowledged, f"{self.name} cannot search: {reply.text}"
        found = {hit["id"]: hit["product"] for hit in reply.json().get("hits", ())}
        wrong = {id for id in found | self.acknowledged if found.get(id) != self.acknowledged.get(id)}
        assert found in (self.acknowledged, self.unanswered), f"{self.name} lost or half made {sorted(wrong)}"
        self.acknowledged, self.unanswered = found, None

    def _next_write(self):
        rng, before = self.rng, self.acknowledged
        size = rng.choice((1, 1, 1, 5, 40, 300))
        kind = rng.choice(("upsert", "upsert", "patch", "delete")) if before else "upsert"
        if kind == "upsert" or self.replaces:
            products = [self._product(n) for n in rng.sample(range(PRODUCTS_EACH), size)]
            new = {product["id"]: product for product in products}
            return (
                ("PUT", "/products", products, new)
                if self.replaces
                else ("POST", "/products", products, before | new)
            )
        ids = rng.sample(sorted(before), min(size, len(before)))
        if kind == "delete":
            return "POST", "/delete-products", {"ids": ids}, {id: before[id] for id in before.keys() - ids}
        patches = [{"id": id, "price": rng.randrange(10**6)} for id in ids]
        return "PATCH", "/products", patches, before | {p["id"]: before[p["id"]] | p for p in patches}

    def _product(self, n):
        title = " ".join((self.name, *self.rng.sample(WORDS, 3)))
        return {
            "id": f"{self.name}-{n}",
            "title": title,
            "owner": self.name,
            "price": self.rng.randrange(10**6),
        }


def crash_rounds(data, rounds, seed=1, report=lambda line: None):
    """Returns how many writes were acknowledged, and how many rounds had each victim."""
    rng, victims = random.Random(seed), Counter()
    writers = [Writer(name, "products", seed) for name in ("alpha", "bravo", "charlie")]
    writers.append(Writer("delta", "replaced", seed, replaces=True))
    while True:
        with Server(data, "--no-access-log") as server:
            _verify(server, writers)
            if victims.total() == rounds:
                break
            # A server that has lost a worker or its merger must go on without a restart.
            while victims.total() < rounds and server.process.poll() is None:
                victim = _crash_during_writes(server, writers, VICTIMS[victims.total() % len(VICTIMS)], rng)
                victims[victim] += 1
                report(f"Round {victims.total()}: killed {victim}")
                if victim in SURVIVED:
                    _verify(server, writers)
    check = subprocess.run([*GRAMCART, "check", "--data", data], env=environment(), capture_output=True)
    assert check.returncode == 0, check.stdout + check.stderr
    return sum(writer.writes for writer in writers), victims


def _verify(server, writers):
    for writer in writers:
        with Client(server.url, ADMIN_KEY) as client:
            writer.verify(client)


def _crash_during_writes(server, writers, victim, rng):
    stop = threading.Event()
    threads = [threading.Thread(target=writer.write_until, args=(server.url, stop)) for writer in writers]
    for thread in threads:
        thread.start()
    try:
        master, workers, merger = server.roles()
        time.sleep(rng.uniform(0.05, 1))
        if victim == "all, while merging" and not _catch_at_work(merger, rng):
            victim = "all"
        if victim.startswith("all"):
            server.kill()
        else:
            {"a worker": rng.choice(workers), "the merger": merger, "the master": master}[victim].kill()
            time.sleep(rng.uniform(0.05, 0.5))
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    if victim not in SURVIVED:
        server.process.wait()
        wait_until(lambda: not any(map(is_alive, (*workers, merger))))  # Orphans must end by themselves.
    return victim


def _catch_at_work(merger, rng):
    """Wait until the merger has a file open for writing that is no database: a segment being merged."""
    deadline = time.monotonic() + 3
    while time.monotonic() < deadline:
        with suppress(psutil.Error):
            if any(file.mode != "r" and file.path.endswith(".segment") for file in merger.open_files()):
                time.sleep(rng.uniform(0, 0.003))
                return True
        time.sleep(0.001)
    return False


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True), required=False)
@click.option("--rounds", default=200, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(catalogue, rounds, seed):
    with tempfile.TemporaryDirectory() as data:
        if catalogue:
            subprocess.run([*GRAMCART, "import", catalogue, "--data", data], env=environment(), check=True)
        writes, victims = crash_rounds(data, rounds, seed, lambda line: print(line, flush=True))
    print(f"{rounds} rounds, {writes:,} acknowledged writes, none lost. Killed: {dict(victims)}")


if __name__ == "__main__":
    unwind_on_sigterm()
    main()
