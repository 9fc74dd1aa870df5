"""The decorators that compile our kernels with numba."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import IndexDataCacheFile, UserProvidedCacheLocator
from numba.core.compiler import Compiler
from numba.extending import intrinsic, register_jitable

from formflight.support.files import cache_folder, digest

LANES = 64
"""Runs in a tile. A run always takes the same lane of a full tile, so it meets the same machine
code, and gives the same bits, however a campaign is split."""

Function = TypeVar("Function", bound=Callable[..., Any])

_CACHE_LINE_BYTES = 64
_IMPORT = re.compile(r"^from (formflight[\w.]*) import (\([^)]*|.*)", re.MULTILINE)

# Fused multiply-adds, but no reordering of sums, and NaN keeps its meaning.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}


class _Unvectorised(Compiler):  # type: ignore[misc]
    """Leaves the loops of a piece for its caller to vectorise. Done in the piece, that is for
    arrays of unknown shape and overlap, which takes longer and gives slower code."""

    def compile_extra(self, function: Any) -> Any:
        with _configured(OPT=type(numba.config.OPT)(1), LOOP_VECTORIZE=0):
            return super().compile_extra(function)


@contextmanager
def _configured(**values: Any) -> Iterator[None]:
    previous = {name: getattr(numba.config, name) for name in values}
    vars(numba.config).update(values)
    try:
        yield
    finally:
        vars(numba.config).update(previous)


def inlined(function: Function) -> Function:
    """A piece of a kernel. Once it is inlined, the compiler sees every shape and can put runs in
    the vector lanes. Called from Python, it is plain Python."""
    options = {"forceinline": True, "_nrt": False, "pipeline_class": _Unvectorised}
    return cast(Function, register_jitable(**_OPTIONS, **options)(function))


def lane_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so counts no references."""
    return _cached(function, _nrt=False)


def kernel(function: Function) -> Function:
    """A kernel that may allocate arrays."""
    return _cached(function)


class KernelLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """The folder's name already stands for the source, wherever that is installed and whenever."""

    def get_source_stamp(self) -> int:
        return 0

    @classmethod
    def get_suitable_cache_subpath(cls, source: str) -> str:
        return Path(source).parent.name


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in its own hash, which unpickling ignores. A damaged one counts as none, and
    is compiled again: numba would crash on it, or run it."""

    def _load_index(self) -> Any:
        return super()._load_index() if _intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _intact(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        # A cache that cannot be written only costs time.
        with suppress(OSError), super()._open_for_write(path) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _intact(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-32]).digest() == content[-32:]


def _cached(function: Function, **options: bool) -> Function:
    folder = cache_folder() / "compiled" / _kernel_version(function.__module__)
    with _configured(CACHE_DIR=str(folder), CACHE_LOCATOR_CLASSES=f"{__name__}.KernelLocator"):
        dispatcher = numba.njit(cache=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
    return cast(Function, dispatcher)


def cache_that_lacks(compiled: Any) -> Path | None:
    """The cache's folder, if this kernel has yet to be compiled and can be stored there."""
    if numba.config.DISABLE_JIT or compiled.signatures or compiled._cache._cache_file._load_index():
        return None
    folder = Path(compiled._cache.cache_path)
    return folder.parents[2] if os.access(folder, os.W_OK) else None


@cache
def _kernel_version(module: str) -> str:
    """A hash of the compiled source that a module reaches. numba would miss a callee's change."""
    sources, waiting = {}, [module, "formflight.orbits.constants", __name__]
    while waiting:
        name = waiting.pop()
        path = Path(__file__).parents[2].joinpath(*name.split(".")).with_suffix(".py")
        if name in sources or not path.is_file():
            continue
        text = path.read_text(encoding="utf-8")
        if name == module or name.endswith(("constants", "compiled")) or __name__ in text:
            sources[name] = text
            for package, names in _IMPORT.findall(text):
                waiting += [package, *(f"{package}.{each}" for each in re.findall(r"\w+", names))]
    return digest(
        [*(sources[name].encode() for name in sorted(sources)), numba.__version__.encode()]
    )


@intrinsic  # type: ignore[untyped-decorator]
def use_wide_vectors(typing_context: Any) -> Any:
    """Let the calling kernel use 512-bit registers, which LLVM otherwise leaves idle."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attribute that has a value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.types.none(), emit


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, record: Any) -> Any:
    """Have the processor start to fetch a record that will soon be read."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number, start = ir.IntType(32), builder.bitcast(arguments[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, number, number, number])
        native = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        to_read, locality, as_data = number(0), number(2), number(1)
        for at in range(0, record.size, _CACHE_LINE_BYTES):
            builder.call(native, [builder.gep(start, [number(at)]), to_read, locality, as_data])
        return context.get_dummy_value()

    return numba.types.none(record), emit
