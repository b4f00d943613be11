"""One fall or rise of the failure rate, in figures."""

from dataclasses import dataclass

from bathtub.evidence.cells import Cells


@dataclass(frozen=True)
class Phase:
    """The mean rate and the failures from `start` to `change`, and from there to `end`."""

    rising: bool
    p_value: float
    start: float
    change: float
    end: float
    rate_before: float
    rate_after: float
    failures_before: float
    failures_after: float

    @classmethod
    def of(
        cls, cells: Cells, first: int, split: int, stop: int, *, rising: bool, p_value: float
    ) -> "Phase":
        sides = slice(first, split), slice(split, stop)
        # Shared-out failures leave crumbs in cells that have none.
        failures = [round(float(cells.failures[side].sum()), 3) for side in sides]
        before, after = (
            count / max(float(cells.exposure[side].sum()), 1e-290)
            for count, side in zip(failures, sides, strict=True)
        )
        start, change, end = (float(cells.edges[edge]) for edge in (first, split, stop))
        return cls(rising, p_value, start, change, end, before, after, failures[0], failures[1])
