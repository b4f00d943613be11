"""The flexible estimate in a saved file: its knots, and every curve's values at them."""

import base64
from typing import Any

import numpy as np

from bathtub.data import LifeData
from bathtub.inference.flexible.estimate import FlexibleEstimate, from_draws
from bathtub.inference.flexible.posterior import KNOTS_BEYOND
from bathtub.storage.schema import NUMBER, TEXT, Codec, DamageError, field, many, optional

_KNOTS, _RESOLUTION = many(NUMBER), optional(NUMBER)


def estimate_on(data: LifeData) -> Codec:
    def write(estimate: FlexibleEstimate) -> dict[str, Any]:
        draws = estimate.draws
        return {
            "resolution": _RESOLUTION.write(estimate.resolution),
            "log_knots": _KNOTS.write(draws.log_knots),
            "values": base64.b64encode(draws.values.astype("<f4").tobytes()).decode(),
        }

    def read(document: Any) -> FlexibleEstimate:
        knots = np.array(field(document, "log_knots", _KNOTS))
        if (
            len(knots) < 4 + KNOTS_BEYOND
            or not (np.diff(knots) > 0).all()
            or np.abs(knots).max() > 800
        ):
            raise DamageError("should be the logs of rising ages", "log_knots")
        packed = base64.b64decode(field(document, "values", TEXT), validate=True)
        values = np.frombuffer(packed, "<f4").reshape(-1, len(knots)).astype(np.float64)
        if not (
            len(values) and np.isfinite(values).all() and (np.diff(values)[:, [0, -1]] > 0).all()
        ):
            raise DamageError("should be finite, and rise at both ends", "values")
        return from_draws(data, field(document, "resolution", _RESOLUTION), knots, values)

    return Codec(write, read)
