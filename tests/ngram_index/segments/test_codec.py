import numba
import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from ngram_index.segments.codec import BLOCK, PADDING, decode, encode, size_bound


@numba.njit
def pack(values, width, at):
    data = np.zeros(at + size_bound(len(values), width) + 1000, np.uint8)
    return data, encode(values, data, at), at + size_bound(len(values), width)


@numba.njit
def unpack(data, at, count):
    values = np.empty(count + BLOCK, np.uint32)
    decode(data, at, count, values)
    return values[:count]


def reference_bytes(values):
    """The format as its description has it."""
    gaps, packed = np.diff(values, prepend=0).tolist(), b""
    for block in (gaps[at : at + BLOCK] for at in range(0, len(gaps), BLOCK)):
        width = max(block).bit_length()
        lanes = [sum(gap << n * width for n, gap in enumerate(block[lane::4])) for lane in range(4)]
        packed += bytes([width])
        for shift in range(0, len(block[::4]) * width, 32):
            packed += b"".join((lane >> shift & 0xFFFFFFFF).to_bytes(4, "little") for lane in lanes)
    return packed


@given(st.integers(0, 32), st.integers(0, 3 * BLOCK + 1), st.integers(0, 5), st.integers(0, 2**32))
@example(32, 1, 0, 4)
@example(32, 5, 1, 0)
@example(0, BLOCK, 0, 0)
@example(20, BLOCK + 1, 3, 0)
def test_lists_are_written_as_described_and_read_back(width, count, at, seed):
    values = np.sort(np.random.default_rng(seed).integers(0, 1 << width, count))
    data, end, bound = pack(values.astype(np.uint32), width, at)
    assert data[at:end].tobytes() == reference_bytes(values)
    assert end <= bound
    assert not data[end:].any()
    data[end:] = 255  # What follows a list is another list.
    assert unpack(data[: end + PADDING], at, count).tolist() == values.tolist()
