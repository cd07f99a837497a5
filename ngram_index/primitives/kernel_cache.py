"""Where the kernels' machine code is kept, and a quick way to load it."""

import hashlib
import os
import re
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

_PACKAGE = Path(__file__).parent.parent
_ENGINE_IMPORT = re.compile(r"^from ngram_index\.([\w.]+) import (\w*)", re.MULTILINE)
_KNOWN_NUMBAS = [(0, 68)]
"""The quick way leans on Numba's insides, so other releases load in their own."""


def cache_for(function: Any) -> Any:
    kind = _QuickCache if numba.version_info.short in _KNOWN_NUMBAS else FunctionCache
    # Numba reads its global setting just now. The host program's own kernels keep theirs.
    hosts_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(function.__module__.partition(".")[2]))
    try:
        return kind(function)
    finally:
        numba.config.CACHE_DIR = hosts_folder


class _LazyBitcode(CompileResultCacheImpl):  # type: ignore[misc]
    """A kernel's bitcode is parsed only if a caller is compiled, which may inline it."""

    def rebuild(self, context: Any, payload: Any) -> Any:
        (name, kind, (machine_code, bitcode)), description, *rest = payload
        context.codegen()._engine._defined_symbols.add(description.llvm_cpython_wrapper_name)
        result = super().rebuild(context, ((name, kind, (machine_code, _no_bitcode())), description, *rest))
        result.library._get_module_for_linking = cache(partial(llvm.parse_bitcode, bitcode))
        return result


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Machine code needs the allocator, but not the rest of the compiler that Numba would import."""

    _impl_class = _LazyBitcode

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _no_bitcode() -> bytes:
    return bytes(llvm.parse_assembly("").as_bitcode())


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
