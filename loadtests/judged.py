"""Catalogues and their judged queries, named on a command line as CATALOGUE=QUERIES[,QUERIES...]."""

import tempfile
from pathlib import Path

from app.catalog import read_catalog
from app.judgements import read_judgements
from ngram_index import Index


def judged_sets(pairs):
    """Each set's name, an index of its catalogue's titles, and {query: {id: gain}}."""
    for pair in pairs:
        catalogue, _, files = pair.partition("=")
        with (
            tempfile.TemporaryDirectory() as folder,
            Index.create(folder) as index,
            open(catalogue, "rb") as stream,
        ):
            index.upsert({"id": p["id"], "title": p["title"]} for p in read_catalog(stream, catalogue))
            for path in map(Path, files.split(",")):
                yield f"{path.parent.name}/{path.stem}", index, read_judgements(path)[0]
