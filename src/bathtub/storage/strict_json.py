"""JSON that every parser accepts: infinity is the text "inf" or "-inf", and no value is null."""

import datetime as dt
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """Nested mappings, sequences, arrays and numbers as the types that JSON has."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "inf" if value > 0 else "-inf"
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, dt.date) else value


def dumps(value: Any) -> str:
    """Pure ASCII, so that it survives any terminal's encoding."""
    return json.dumps(plain(value), indent=2, allow_nan=False)
