import numba
import numpy as np
import pytest

from ngram_index.segments.text import MAX_PRODUCTS, PRODUCT_SHIFT, postings_for


@numba.njit
def look_up(postings, products, first):
    return postings_for(postings, products, first)


@pytest.mark.parametrize("flags", [{}, {0: 1}, {1: 0xFFF, 2: 1, 9: 4, MAX_PRODUCTS - 1: 0xFFF}])
def test_each_product_gets_its_own_posting_or_none(flags):
    postings = {product: product << PRODUCT_SHIFT | own for product, own in flags.items()}
    products, first = [0, 1, 2, 3, 8, 9, MAX_PRODUCTS - 2, MAX_PRODUCTS - 1], 3 * MAX_PRODUCTS
    found = look_up(np.array([*postings.values()], np.uint32), np.array(products, np.uint32) + first, first)
    assert found.tolist() == [postings.get(product, 0) for product in products]
