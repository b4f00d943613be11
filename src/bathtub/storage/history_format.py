"""Format 2 of a saved file: the calendar of dated data."""

from typing import Any

import numpy as np

from bathtub.data.history import Calendar, History
from bathtub.storage.schema import NUMBER, Codec, DamageError, declared, optional, record


def history_codec(times: Codec, wholes: Codec, labels: Codec) -> Codec:
    """From the codecs of a column of floats, one of whole numbers and one of labels."""
    columns = dict.fromkeys(("start", "entered", "lower", "upper"), times)
    fields = {"count": wholes, "now": NUMBER, "calendar": declared(Calendar), "group": labels}
    return optional(record(_checked, **columns, **fields))


def _checked(**fields: Any) -> History:
    found = History(**fields)
    times = found.start, found.entered, found.lower, found.upper
    columns = [*times, found.count, *([found.group.codes] if found.group else [])]
    if len({len(column) for column in columns}) > 1 or not (found.count > 0).any():
        raise DamageError("should have columns of one length, and some units")
    if not np.isfinite([*times[:3]]).all() or (np.diff(times, axis=0) < 0).any():
        raise DamageError("should have each row's times in order")
    if not (0 < found.calendar.scale < np.inf and np.isfinite(found.now)):
        raise DamageError("should have a finite scale and a finite end")
    return found
