from contextlib import ExitStack
from itertools import count

import pytest

from ngram_index import Index
from tests.ngram_index.catalogues import churned, random_products


@pytest.fixture
def make_index(tmp_path):
    """make_index(products, **settings). A product may be a bare title, and its id is then its place."""
    folders = (tmp_path / f"index{n}" for n in count())
    with ExitStack() as stack:

        def make(products=(), **settings):
            index = stack.enter_context(Index.create(next(folders), settings, auto_merge=False))
            index.upsert(
                {"id": n, **({"title": p} if isinstance(p, str) else p)} for n, p in enumerate(products)
            )
            return index

        yield make


@pytest.fixture(scope="session")
def catalogue():
    return random_products(seed=1, size=400)


@pytest.fixture(scope="session")
def shop(tmp_path_factory, catalogue):
    """The catalogue, spread over several segments with deletions and recent products. Only for reading."""
    with churned(tmp_path_factory.mktemp("shop"), catalogue, seed=1) as index:
        yield index
