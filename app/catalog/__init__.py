"""Catalogue files in, products out. docs/import.md describes the formats."""

from app.catalog.errors import CatalogError, CatalogTooLargeError
from app.catalog.json_files import write_catalog
from app.catalog.options import ReadOptions
from app.catalog.reader import Catalog, read_catalog
from app.catalog.summary import ImportSummary

__all__ = [
    "Catalog",
    "CatalogError",
    "CatalogTooLargeError",
    "ImportSummary",
    "ReadOptions",
    "read_catalog",
    "write_catalog",
]
