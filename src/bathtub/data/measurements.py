"""`Measurements`: a quantity read from each unit at one age after another."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from bathtub.data import checks
from bathtub.errors import DataError
from bathtub.numerics.arrays import Floats


class Measurements:
    """Readings of wear, drift or any other degradation. A value of NaN is a missed reading.

    Args:
        system: For each reading, the name or number of the unit that it was taken from.
        age: The unit's age at the reading.
        value: The value read.
        unit: The unit of age, such as "hours".
        quantity: What was measured, for labels.
        notes: How the readings were read, in sentences.

    Raises:
        DataError: A column is not valid, or the columns differ in length.

    Examples:
        >>> bt.Measurements(["a", "a", "b", "b"], [0, 10, 0, 10], [0.0, 1.1, 0.1, 1.6])
        <Measurements: 4 readings of 2 units>
    """

    def __init__(
        self,
        system: ArrayLike,
        age: ArrayLike,
        value: ArrayLike,
        *,
        unit: str | None = None,
        quantity: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        names = np.atleast_1d(np.asarray(system)).astype(str)
        ages, values = checks.ages(age, "age"), checks.numbers(value, "value")
        checks.same_length(system=names, age=ages, value=values)
        checks.refuse_rows(np.isinf(values), lambda _: "value is infinite. Give a number, or NaN.")
        if not (read := ~np.isnan(values)).any():
            raise DataError("There are no readings. Give a value for each unit at several ages.")
        names, ages, values = names[read], ages[read], values[read]
        distinct, first, codes = np.unique(names, return_index=True, return_inverse=True)
        order = np.lexsort((ages, codes))
        series = np.split(np.array([ages, values])[:, order], np.bincount(codes).cumsum()[:-1], 1)
        for each in series:
            each.setflags(write=False)
        self._series = {str(distinct[i]): (series[i][0], series[i][1]) for i in first.argsort()}
        self.unit, self.quantity, self.notes = unit, quantity, tuple(notes)

    def by_system(self) -> dict[str, tuple[Floats, Floats]]:
        """The readings of each unit.

        Returns:
            Each unit's ages, in order, and its values, by the unit's name.
        """
        return dict(self._series)

    def __repr__(self) -> str:
        readings = sum(len(ages) for ages, _ in self._series.values())
        return f"<Measurements: {readings:,} readings of {len(self._series):,} units>"
