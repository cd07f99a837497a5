import subprocess
import sys
from pathlib import Path

# In a process of its own, where no other test has loaded a kernel.
SCRIPT = """
import random, sys
from pathlib import Path
from numba.core.dispatcher import Dispatcher
from ngram_index import Index, compile_kernels
from tests.ngram_index.catalogues import churned, odd_text, random_products, random_text

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("ngram_index")]
    kernels = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    return {f"{kernel.__name__}{signature}" for kernel in kernels for signature in kernel.signatures}

compile_kernels()
before, rng, folder = loaded(), random.Random(1), Path(sys.argv[1])
rule = {"query": "", "match": "contains", "pin": [{"id": "p1"}], "hide": ["2"], "boost": "tags:eco", "bury": ["3"]}
with churned(folder / "index", random_products(1, 150), 1) as index:
    for settings in ({}, {"language": "german", "rules": [rule], "stop_grams": ["ill"], "signals": {"price": 1}}):
        index.configure(settings)
        for text in ["", '"steel drill"', "вкшдд", *(make(rng) for make in [random_text, odd_text] * 30)]:
            for options in (
                {"facets": ["*"], "filter": "NOT color:red OR id:1", "explain": True},
                {"ranking": "tfidf", "match": "all", "sort": "brand:desc"},
                {"sort": "newest", "match": "all", "count": False},
                {"match": "any", "scope": "price > 3"},
            ):
                index.search(text, **options).to_dict()
            index.autocomplete(text).to_dict(), index.lookup([text]), index.facet_values("brand", text)
    index.merge(), index.page("p", 3), index.backup(folder / "copy"), Index.repair(folder / "copy")
    index.replace([]), index.search("drill", facets=["brand"]).to_dict()
print(len(before) > 20, sorted(loaded() - before))
"""


def test_nothing_is_left_to_compile_after_the_warm_up(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, tmp_path],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.stdout == "True []\n", done.stdout + done.stderr
