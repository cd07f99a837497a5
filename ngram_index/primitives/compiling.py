"""The decorators that compile hot loops with Numba, and the folder where the machine code is kept."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

# Inside a kernel an element is a machine number, which NumPy's scalar types do not describe.
Array: TypeAlias = NDArray[Any]
Bits: TypeAlias = Any  # A uint64. Mixed with a signed integer it would turn into a float.

_PACKAGE = Path(__file__).parent.parent
_ENGINE_IMPORT = re.compile(r"^from ngram_index\.([\w.]+) import (\w*)", re.MULTILINE)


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
    # Numba reads its global setting as it decorates. The host program's own kernels keep theirs.
    hosts_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(function.__module__.partition(".")[2]))
    try:
        decorate = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        return cast(Function, _by_type_alone(decorate(function)))
    finally:
        numba.config.CACHE_DIR = hosts_folder


def _by_type_alone(dispatcher: Any) -> Any:
    """Numba would compile a function again for each constant that a kernel passes to it."""
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, named: resolve(tuple(map(numba.types.unliteral, args)), named)
    return dispatcher


@cache
def _fingerprint(module: str) -> str:
    """Numba notices a change to a kernel's own file only, not to the files whose code it took in."""
    source = (_PACKAGE / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8")
    imports = _ENGINE_IMPORT.findall(source) if "compiling import" in source else []
    imported = "".join(
        _fingerprint(f"{origin}.{name}" if (_PACKAGE / origin).is_dir() else origin)
        for origin, name in imports
    )
    return hashlib.sha256((source + imported).encode()).hexdigest()[:16]


@cache
def _cache_root() -> Path:
    """The first folder that this user can write to and others cannot: the cache holds code."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    candidates = [Path(user_cache, "gramcart"), Path(tempfile.gettempdir(), f"gramcart-{os.getuid()}")]
    if chosen := os.environ.get("GRAMCART_CACHE_DIR"):
        if _is_usable(Path(chosen), must_own=False):
            return Path(chosen)
        print(f"GRAMCART_CACHE_DIR={chosen} cannot be written to, so it is not used.", file=sys.stderr)
    for folder in candidates:
        if folder.is_absolute() and _is_usable(folder, must_own=True):
            return folder
    return Path(tempfile.mkdtemp(prefix="gramcart-"))


def _is_usable(folder: Path, *, must_own: bool) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return os.access(folder, os.W_OK) and (not must_own or folder.lstat().st_uid == os.getuid())
    except OSError:
        return False


def frozen(array: Array) -> Array:
    """Read-only, like an array mapped from a file, so that one compiled version serves both."""
    array.flags.writeable = False
    return array
