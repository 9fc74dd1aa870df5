"""The decorators that compile our kernels with numba."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from formflight.support.files import cache_folder, digest

LANES = 64
"""Runs in a tile. A run always takes the same lane of a full tile, so it meets the same machine
code, and gives the same bits, however a campaign is split."""

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering of sums, and NaN keeps its meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def inlined(function: Function) -> Function:
    """A piece of a kernel. Once inlined, the compiler sees every shape and can use the lanes."""
    options = {"forceinline": True, "_nrt": False, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def lane_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so counts no references."""
    return _cached(function, _nrt=False)


def kernel(function: Function) -> Function:
    """A kernel that may allocate arrays."""
    return _cached(function)


def _cached(function: Function, **options: bool) -> Function:
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "compiled" / _kernel_version())
    try:
        compile_ = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS, **options)
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _kernel_version() -> str:
    """A hash of all compiled source. numba alone would miss a change in a function's callees."""
    package = Path(__file__).parents[1]
    sources = [path.read_bytes() for path in sorted(package.rglob("*.py"))]
    compiled = [source for source in sources if b"formflight.support.compiled" in source]
    return digest([*compiled, (package / "orbits" / "constants.py").read_bytes()])


@intrinsic  # type: ignore[untyped-decorator]
def use_wide_vectors(typing_context: Any) -> Any:
    """Let the calling kernel use 512-bit registers, which LLVM otherwise leaves idle."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attribute that has a value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.types.none(), emit


@intrinsic  # type: ignore[untyped-decorator]
def reinterpret(typing_context: Any, value: Any) -> Any:
    """The bits of a float32 as an int32, or the reverse."""
    other = numba.int32 if value == numba.float32 else numba.float32

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(other))

    return other(value), emit
