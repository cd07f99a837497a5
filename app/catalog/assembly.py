"""Steps that every layout takes in making products of rows."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

from app.catalog.layout import Product
from app.catalog.summary import ImportSummary

DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d\d?)[./-](\d\d?)[./-](\d{4}|\d\d)")


def take(record: Product, fields: Iterable[str]) -> Product:
    """Move those of `fields` that the record has into a new one."""
    return {field: record.pop(field) for field in fields if field in record}


def merge(product: Product, more: Product) -> None:
    """Add fields to a product, keeping the private fields of both."""
    private = product.get("private", {}) | more.get("private", {})
    product.update(more)
    if private:
        product["private"] = private


def gather_images(record: Product) -> None:
    """Make `image` the first link and `images` all of them, if there are several."""
    found = [link for field in ("image", "images") for link in _as_list(record.pop(field, []))]
    unique = {str(link): link for link in found}  # In JSON, an image may be an object.
    if links := list(unique.values()):
        record["image"] = links[0]
    if len(links) > 1:
        record["images"] = links


def apply_sale(record: Product, summary: ImportSummary) -> None:
    """While a sale is on, its price is `price` and the regular one is `compare_at_price`."""
    sale = take(record, ("sale_price", "sale_starts", "sale_ends", "sale_dates"))
    if not isinstance(price := sale.get("sale_price"), int | float) or not price:
        return
    if "sale_dates" in sale:
        sale["sale_starts"], _, sale["sale_ends"] = str(sale["sale_dates"]).partition("/")
    today = date.today()
    started = {day <= today for day in _days(sale.get("sale_starts"), date.min)}
    running = {today <= day for day in _days(sale.get("sale_ends"), date.max)}
    regular = record.get("price")
    if started == running == {True}:
        if not isinstance(regular, int | float):
            record["price"] = price
        elif price < regular:
            record.update(price=price, compare_at_price=regular)
    elif {False} not in (started, running):
        summary.note("Some sale dates are unclear, so regular prices were used. Write dates as 2030-12-31.")


def attach_variants(product: Product, variants: list[Product]) -> None:
    """Give a product its variants, the lowest of their prices, and stock if any has it."""
    if not variants:
        return
    if prices := [variant["price"] for variant in variants if "price" in variant]:
        inherited = [product["price"]] if "price" in product and len(prices) < len(variants) else []
        for variant in variants if inherited else ():
            variant.setdefault("price", product["price"])
        product["price"] = min(prices + inherited)
        product.pop("compare_at_price", None)
        # A variant inherits what it lacks, so this must not make the others look reduced.
        if all("compare_at_price" in variant for variant in variants):
            product["compare_at_price"] = min(variant["compare_at_price"] for variant in variants)
    if stock := [variant["in_stock"] for variant in variants if "in_stock" in variant]:
        product["in_stock"] = any(stock)
    if image := next((variant["image"] for variant in variants if "image" in variant), None):
        product.setdefault("image", image)
    privates = [variant.get("private", {}) for variant in variants]
    own = product.get("private", {})
    differing = {field for field, value in own.items() if privates[0].get(field) != value}
    merge(product, {"private": shared} if (shared := take_shared(privates, differing)) else {})
    product["variants"] = [{name: value for name, value in each.items() if value != {}} for each in variants]


def take_shared(records: list[Product], keep: Iterable[str] = ()) -> Product:
    """Move the fields on which all records agree, but for those in `keep`, into a new one."""
    shared = {
        field: value
        for field, value in records[0].items()
        if field not in keep and all(record.get(field) == value for record in records)
    }
    for record in records:
        take(record, shared)
    return shared


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _days(text: object, default: date) -> list[date]:
    """Every day that a date can mean: `03/04/30` is two."""
    if not text:
        return [default]
    if not (parts := DATE.search(str(text))):
        return []
    if parts[1]:
        readings = [(int(parts[1]), int(parts[2]), int(parts[3]))]
    else:
        first, second, year = (
            int(parts[4]),
            int(parts[5]),
            int(parts[6] if len(parts[6]) == 4 else "20" + parts[6]),
        )
        readings = [(year, first, second), (year, second, first)]
    days = []
    for reading in readings:
        with suppress(ValueError):
            days.append(date(*reading))
    return days
