"""The array types used throughout, and a few small functions on them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]


def smooth_step(values: Floats) -> Floats:
    """From 0 to 1 as the values do, with no slope at either end."""
    clipped = values.clip(0, 1)
    result: Floats = clipped * clipped * (3 - 2 * clipped)
    return result


def dots(first: Floats, second: Floats) -> Floats:
    """Along a short last axis, which NumPy's own sums are slow on."""
    products = first * second
    result: Floats = products[..., 0]
    for axis in range(1, products.shape[-1]):
        result = result + products[..., axis]
    return result


def interpolated(wanted: Floats, known: Floats, rows: Floats) -> Floats:
    """`np.interp` for rows of any shape."""
    columns = [np.interp(wanted, known, each) for each in rows.reshape(len(rows), -1).T]
    return np.stack(columns, axis=-1).reshape(*np.shape(wanted), *rows.shape[1:])


def picked(points: Floats, rows: Ints) -> Floats:
    """Along the last axis but one. Where that is every row in its order, nothing is copied."""
    return points if rows.tolist() == list(range(points.shape[-2])) else points.take(rows, axis=-2)


def read_only(values: Any) -> Floats:
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array
