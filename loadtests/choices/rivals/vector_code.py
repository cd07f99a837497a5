"""Pieces of LLVM's vector code that the rivals' instructions are put together from."""

from llvmlite import ir
from numba.core import cgutils

I1, I8, I16, I32, I64 = map(ir.IntType, (1, 8, 16, 32, 64))


def address(context, builder, array_type, array, index, pointee):
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


def shuffle(builder, first, second, picks):
    return builder.shuffle_vector(first, second, ir.VectorType(I32, len(picks))(picks))


def splat(builder, value, vector):
    one = builder.insert_element(vector(None), builder.trunc(value, vector.element), I32(0))
    return shuffle(builder, one, one, [0] * vector.count)


def call(builder, name, *operands):
    """One of LLVM's own functions, whose result has the type of its first operand."""
    shape = ir.FunctionType(operands[0].type, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), operands)
