"""SciPy's LAPACK and BLAS through ctypes, which releases the GIL where `scipy.linalg` holds it."""

import ctypes
from functools import cache
from typing import Any, Literal

import numpy as np

from surrogate_ws.problem import Floats

_FLAGS = {"potrf": (b"U",), "potri": (b"U",), "trtri": (b"U", b"N")}
_PREFIXES = {"float64": "d", "float32": "s"}


def in_place(routine: Literal["potrf", "potri", "trtri"], matrix: Floats) -> bool:
    """Run a routine on the upper triangle of a square matrix in Fortran order; says whether it succeeded."""
    if not (matrix.flags.f_contiguous and matrix.shape == (len(matrix),) * 2):
        raise TypeError("LAPACK needs a square matrix in Fortran order.")
    size = _integer(len(matrix))
    fault = ctypes.c_int(0)
    _call(
        "lapack",
        _PREFIXES[matrix.dtype.name] + routine,
        *_FLAGS[routine],
        size,
        matrix.ctypes.data,
        size,
        ctypes.byref(fault),
    )
    return fault.value == 0


def solve_transposed(upper: Floats, columns: Floats) -> None:
    """Overwrite `columns` with X, where upper' X = columns. Both may be rows of a matrix in Fortran order."""
    matrices: list[Any] = []
    for matrix in (upper, columns):
        if not (matrix.dtype == upper.dtype and len(matrix) == len(upper) and matrix[:, 0].flags.contiguous):
            raise TypeError("BLAS needs matrices of one type in Fortran order, with equally many rows.")
        matrices += [matrix.ctypes.data, _integer(max(matrix.strides[1] // matrix.itemsize, len(matrix)))]
    routine = _PREFIXES[upper.dtype.name] + "trsm"
    one = np.ones(1, upper.dtype)
    _call("blas", routine, b"L", b"U", b"T", b"N", *map(_integer, columns.shape), one.ctypes.data, *matrices)


def invert_upper(factor: Floats) -> Floats:
    """Overwrite an upper triangular matrix, which has zeros below the diagonal, with its inverse."""
    in_place("trtri", factor)
    return factor


def _integer(value: int) -> Any:
    return ctypes.byref(ctypes.c_int(value))


def _call(library: str, routine: str, *pointers: Any) -> None:
    _function(library, routine, len(pointers))(*pointers)


@cache
def _function(library: str, routine: str, arguments: int) -> Any:
    from numba.extending import get_cython_function_address

    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)
    return signature(get_cython_function_address(f"scipy.linalg.cython_{library}", routine))
