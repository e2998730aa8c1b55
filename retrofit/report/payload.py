"""The page's data: JSON, compressed and written in base 64, in which no text can be taken for markup."""

import base64
import gzip
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

DIGITS = 5


def pack(data: Any) -> str:
    """Return nested dictionaries, lists and arrays as text that is safe anywhere in a page."""
    text = json.dumps(_plain(data), separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode("ascii"), compresslevel=4, mtime=0)).decode("ascii")


def _plain(value: Any) -> Any:
    if isinstance(value, str | int) or value is None:
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict | Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    array = np.asarray(value)
    if array.dtype.kind == "f" and array.ndim:
        return _rounded(array.astype(np.float64))
    return array.tolist() if array.dtype.kind in "biuU" else _plain(array.tolist())


def _rounded(array: NDArray[np.float64]) -> list[Any]:
    """Keep `DIGITS` significant figures of the values' spread, which is finer than a screen can show."""
    finite = np.isfinite(array)
    if not finite.any():
        return np.full(array.shape, None).tolist()
    values = array[finite]
    size = np.abs(values).max()
    spread = max(values.max() - values.min(), 1e-6 * size) or 1.0
    smallest = np.abs(values).min()
    decimals = DIGITS - 1 - math.floor(math.log10(spread))
    if values.min() > 0:  # It may stand on a logarithmic axis.
        decimals = max(decimals, 2 - math.floor(math.log10(smallest)))
    rounded = array.round(min(max(decimals, 0), 20))
    return (rounded if finite.all() else np.where(finite, rounded, np.array(None))).tolist()
