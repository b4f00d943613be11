"""The words and figures that the terminal, the report and notebooks share, as plain text."""

from bathtub.data import LifeData
from bathtub.reporting import numbers


def data_lines(data: LifeData) -> tuple[str, ...]:
    """Where the data came from, how they were read and what they hold."""
    if any("still running" in note for note in data.notes):
        return data.notes
    counts = (
        f"{numbers.counted(data.n_units, 'unit')}: {data.n_failures:,} failed and "
        f"{data.n_survivors:,} still running."
    )
    return (*data.notes, counts)
