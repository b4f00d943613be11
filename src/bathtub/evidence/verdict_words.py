"""The verdict in an engineer's words."""

from bathtub.data.life_data import LifeData
from bathtub.evidence.cells import Cells
from bathtub.evidence.phases import Phase

TOO_COARSE = (
    "The failures share one age or one interval, which cannot show how the failure rate changes."
)
ROUNDING = (
    "The tied ages would show a fall if they were rounded up or found at inspections, but not if "
    "rounded to the nearest. If you know which, give them as intervals."
)
# Below this many failures, a Weibull of shape 0.7 or 1.4 is missed more often than not.
_LOW_POWER = 25


def too_few(failures: int) -> str:
    if not failures:
        return "No unit failed in service, so the shape of the failure rate cannot be told."
    return f"Only {_counted(failures, 'failure')}: too few to tell the shape of the failure rate."


def constant(cells: Cells, data: LifeData) -> str:
    rate = float(cells.failures.sum() / cells.exposure.sum())
    return (
        "There is no evidence that the failure rate changes with age: it averages "
        f"{_rate(rate, data)} up to {_age(data.oldest_age, data)}."
    )


def summary(shape: str, phases: list[Phase], data: LifeData) -> str:
    if len(phases) == 1:
        oldest = _age(data.oldest_age, data)
        if phases[0].rising:
            return "The failure rate rises with age (wear-out), with no clear early fall."
        return f"The failure rate falls with age, with no clear wear-out up to {oldest}."
    if len(phases) == 2:
        ages = _between(phases[0].change, phases[1].change, data).replace("ages ", "age ", 1)
        if shape == "bathtub":
            return f"The failure rate is a bathtub: it falls, is low from about {ages}, then rises."
        return f"The failure rate is a hump: it rises, is high from about {ages}, then falls."
    *turns, last = (f"{_verb(p)} at about {_age(p.change, data)}" for p in phases)
    opening = {
        "bathtub": "The failure rate has a bathtub, though not a simple one",
        "increasing": "The failure rate rises overall, but in waves",
        "hump": "The failure rate has a hump, and turns again after it",
    }[shape]
    return f"{opening}: it {', '.join(turns)} and {last}."


def findings(
    phases: list[Phase],
    p_fall: float,
    p_rise: float,
    p_bathtub: float,
    level: float,
    data: LifeData,
) -> tuple[str, ...]:
    lines = [_finding(phase, data) for phase in phases]
    if not phases:
        lines.append(f"Neither a fall ({_p(p_fall)}) nor a rise ({_p(p_rise)}) is established.")
        if data.n_failures - data.n_dead_on_arrival < _LOW_POWER:
            lines.append("With so few failures only a strong change would show.")
    elif len(phases) == 1 and p_bathtub < level:
        lines.append(
            f"There is a hint of a wave on the way ({_p(p_bathtub)}), too weak to rely on."
        )
    elif len(phases) == 1:
        missing = "A fall before the rise" if phases[0].rising else "A rise after the fall"
        lines.append(f"{missing}, which a bathtub needs, is not established ({_p(p_bathtub)}).")
    elif len(phases) > 2:
        lines.append("Several turns often mean mixed batches, designs or causes: try them apart.")
    return tuple(lines)


def scope(failures: int, data: LifeData) -> tuple[str, ...]:
    """What the verdict rests on, and what it cannot see."""
    dead = data.n_dead_on_arrival
    lines = [
        f"This rests on {_counted(failures, 'failure')} among "
        f"{_counted(data.n_units - dead, 'unit')}, and says nothing beyond "
        f"{_age(data.oldest_age, data)}."
    ]
    if (start := float(data.entry.min())) > 0:
        lines.append(f"No unit was observed before {_age(start, data)}: a fall there is missed.")
    if on_entry := data.n_failures - dead - failures:
        lines.append(f"Failed at the age of entry, and left out: {_counted(on_entry, 'unit')}.")
    if dead:
        lines.append(
            f"Dead on arrival, and not counted above: {_counted(dead, 'unit')} "
            f"({_number(100 * dead / data.n_units, 2)}%)."
        )
    return tuple(lines)


def _finding(phase: Phase, data: LifeData) -> str:
    before, after = (
        f"{_between(start, end, data)} ({_counted(round(failures), 'failure')})"
        for start, end, failures in (
            (phase.start, phase.change, phase.failures_before),
            (phase.change, phase.end, phase.failures_after),
        )
    )
    return (
        f"The rate {_verb(phase)} from {_rate(phase.rate_before, data)} at {before} to "
        f"{_number(phase.rate_after, 2)} at {after}; {_p(phase.p_value)}."
    )


def _verb(phase: Phase) -> str:
    return "rises" if phase.rising else "falls"


def _number(value: float, digits: int = 3) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10**digits <= rounded < 1e9 else f"{rounded:.{digits}g}"


def _age(age: float, data: LifeData) -> str:
    return f"{_number(age)} {data.unit}" if data.unit else f"age {_number(age)}"


def _between(start: float, end: float, data: LifeData) -> str:
    digits = next((n for n in range(3, 15) if _number(start, n) != _number(end, n)), 3)
    ages = f"{_number(start, digits)} to {_number(end, digits)}"
    return f"{ages} {data.unit}" if data.unit else f"ages {ages}"


def _rate(rate: float, data: LifeData) -> str:
    unit = data.unit or "unit of age"
    # "per hour" for "hours", but "ms" and "hrs" are no plurals to undo.
    return f"{_number(rate, 2)} per {unit.removesuffix('s') if len(unit) > 3 else unit}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _p(p_value: float) -> str:
    if p_value < 1e-4:
        return "p < 0.0001"
    return "p > 0.5" if p_value > 0.5 else f"p = {p_value:.2g}"
