"""Compiling inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """The function as machine code, which is kept on disk between runs wherever numba finds a folder to write to."""
    return _compile(function)


def vectorised(function: _Function) -> _Function:
    """As `compiled`, but sums may be taken in any order, so that the processor can add several numbers at once."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def _compile(function: _Function, **options: Any) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True, error_model="numpy", **options)(function))
