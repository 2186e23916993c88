"""Teaches numba `@` and `np.dot` on arrays of whole numbers, which cost functions often use.

numba itself has them only for two arrays of one float type.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numba.np.numpy_support import as_dtype

_MISMATCH = "the shapes of a product's two arrays do not match"


def _product(left: Any, right: Any) -> Any:
    if not (isinstance(left, types.Array) and isinstance(right, types.Array)):
        return None
    dtypes = as_dtype(left.dtype), as_dtype(right.dtype)
    if not all(one.kind in "biuf" for one in dtypes):
        return None
    if dtypes[0] == dtypes[1] and dtypes[0].kind in "bf":
        return None
    number = np.result_type(*dtypes).type

    def of_vectors(left: Any, right: Any) -> Any:
        if len(left) != len(right):
            raise ValueError(_MISMATCH)
        total = number(0)
        for index in range(len(left)):
            total += left[index] * right[index]
        return total

    def of_rows(left: Any, right: Any) -> Any:
        totals = np.empty(len(left), number)
        for row in range(len(left)):
            totals[row] = left[row] @ right
        return totals

    def of_columns(left: Any, right: Any) -> Any:
        return right.T @ left

    shapes = {(1, 1): of_vectors, (2, 1): of_rows, (1, 2): of_columns}
    return shapes.get((left.ndim, right.ndim))


overload(operator.matmul)(_product)
overload(np.dot)(_product)
