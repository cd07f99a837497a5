"""The decorators that compile hot loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numpy.typing import NDArray

from ngram_index.primitives.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Inside a kernel an element is a machine number, which NumPy's scalar types do not describe.
Array: TypeAlias = NDArray[Any]
Bits: TypeAlias = Any  # A uint64. Mixed with a signed integer it would turn into a float.


def kernel(function: Function) -> Function:
    """Compile a function that may allocate, and that Python calls without holding the GIL."""
    return _compile(function, nogil=True, _nrt=True, forceinline=False)


def routine(function: Function) -> Function:
    """Compile a function that may allocate, and that only kernels call."""
    return _compile(function, _nrt=True, no_cpython_wrapper=True, forceinline=False)


def subroutine(function: Function) -> Function:
    """A routine that cannot allocate, and so needs no reference counts."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=False)


def inline(function: Function) -> Function:
    """A subroutine of a few instructions, copied into its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def view(function: Function) -> Function:
    """Returns a slice. A subroutine cannot, so this is pasted into its caller before it is compiled."""
    return _compile(function, inline="always")


def _compile(function: Function, **options: bool | str) -> Function:
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = cache_for(function)
    return cast(Function, _by_type_alone(dispatcher))


def _by_type_alone(dispatcher: Any) -> Any:
    """Numba would compile a function again for each constant that a kernel passes to it."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: resolve(tuple(map(numba.types.unliteral, args)), named)
    return dispatcher


def frozen(array: Array) -> Array:
    """Read-only, like an array mapped from a file, so that one compiled version serves both."""
    array.setflags(write=False)
    return array
