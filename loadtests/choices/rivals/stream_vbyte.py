"""A group varint: Lemire, Kurz and Rupp's Stream VByte.

A list starts with a control byte for every four gaps, which holds their lengths, and then come the gaps' own
bytes. A control byte picks the byte shuffle that spreads its gaps over four 32-bit lanes.
"""

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from loadtests.choices.rivals.vector_code import I8, I32, I64, address, call, shuffle, splat

_BYTES, _LANES = ir.VectorType(I8, 16), ir.VectorType(I32, 4)
_ZERO = 255  # A pick that gives a zero byte.
_INSTRUCTIONS = {"pshufb": "llvm.x86.ssse3.pshuf.b.128", "tbl": "llvm.aarch64.neon.tbl1.v16i8"}


def _shuffle_here():
    triple, _, features = cpu_target.target_context.codegen().magic_tuple()
    if triple.startswith(("aarch64", "arm64")):
        return "tbl"
    return "pshufb" if "+ssse3" in features else "no byte shuffle on this processor"


def _picks_for(control):
    lengths = [(control >> 2 * lane & 3) + 1 for lane in range(4)]
    return [sum(lengths[:lane]) + n if n < lengths[lane] else _ZERO for lane in range(4) for n in range(4)]


SHUFFLE = _shuffle_here()
_PICKS = np.array([_picks_for(control) for control in range(256)], np.uint8)
_GROUP_BYTES = np.count_nonzero(_PICKS != _ZERO, axis=1).astype(np.uint8)


def _pick_bytes(builder, source, picks):
    if SHUFFLE in _INSTRUCTIONS:
        return call(builder, _INSTRUCTIONS[SHUFFLE], source, picks)
    picked = _BYTES(None)
    for n in map(I32, range(16)):
        pick = builder.and_(builder.extract_element(picks, n), I8(15))
        picked = builder.insert_element(picked, builder.extract_element(source, pick), n)
    return builder.select(builder.icmp_unsigned("==", picks, _BYTES([_ZERO] * 16)), _BYTES(None), picked)


@intrinsic
def _unpack_group(_, data, at, picks, control, base, values, to):
    """Store `base` plus the running sums of the four gaps at byte `at`. Returns the sum of the four."""

    def generate(context, builder, signature, args):
        packed, at, table, control, base, target, to = args
        source = builder.load(address(context, builder, data, packed, at, _BYTES), align=1)
        row = address(context, builder, picks, table, builder.mul(control, I64(16)), _BYTES)
        sums = builder.bitcast(_pick_bytes(builder, source, builder.load(row, align=1)), _LANES)
        for shifted in ([0, 4, 5, 6], [0, 1, 4, 5]):
            sums = builder.add(sums, shuffle(builder, _LANES(None), sums, shifted))
        place = address(context, builder, values, target, to, _LANES)
        builder.store(builder.add(sums, splat(builder, base, _LANES)), place, align=4)
        return builder.zext(builder.extract_element(sums, I32(3)), I64)

    number = types.int64
    return number(data, number, picks, number, number, values, number), generate


@numba.njit
def encode(values, data, controls):
    """`data` is zero from `controls` on. Returns where the list ends."""
    at, previous = controls + (len(values) + 3) // 4, 0
    for n, value in enumerate(values):
        gap, previous = value - previous, np.int64(value)
        length = 1 + (gap >= 1 << 8) + (gap >= 1 << 16) + (gap >= 1 << 24)
        data[controls + n // 4] |= (length - 1) << 2 * (n % 4)
        for byte in range(length):
            data[at + byte] = gap >> 8 * byte & 255
        at += length
    return at


@numba.njit
def decode(data, offset, count, values):
    """Works in whole groups, so both `data` and `values` need 16 spare bytes."""
    controls = data[offset : offset + (count + 3) // 4]
    at, previous = offset + len(controls), 0
    for group in range(len(controls)):
        control = controls[group]
        previous += _unpack_group(data, at, _PICKS, control, previous, values, 4 * group)
        at += _GROUP_BYTES[control]
