"""The verdict on a repair log, in sentences."""

from collections.abc import Sequence

from bathtub.data.repair_data import RepairData
from bathtub.messages import numbers
from bathtub.messages.numbers import counted, number, p_value
from bathtub.messages.text import joined
from bathtub.nonparametric.phases import Phase, Stretch

NO_AGES = (
    "No trend can be tested: the data give each system's failures and running time, but not when "
    "they happened."
)
ONE_AGE = "No trend can be tested: the failures were all recorded at one age."
_HINT_LEVEL, _HINT_FACTOR = 0.1, 1.5
_BURSTS = 1.5


def too_few(data: RepairData) -> str:
    if not data.n_failures:
        return "No system has failed, so there is no trend to judge."
    return f"Too little to judge a trend: {counted(data.n_failures, 'failure')}."


def steady(parts: Sequence[Stretch], p_fall: float, p_rise: float) -> str:
    hint = None
    if min(p_fall, p_rise) < _HINT_LEVEL:
        hint = "improvement" if p_fall < p_rise else "deterioration"
    if parts and min(parts[0].rate, parts[2].rate) > _HINT_FACTOR * parts[1].rate:
        hint = "a bathtub"
    leaning = f" The data lean towards {hint}, but not enough to rule out chance." if hint else ""
    return f"Steady: no clear change in the failure rate with age.{leaning}"


def changing(shape: str, phases: Sequence[Phase], middle: Stretch | None, data: RepairData) -> str:
    if len(phases) == 1:
        before, after = phases[0].before, phases[0].after
        how = "more" if phases[0].rising else "less"
        return (
            f"{shape.capitalize()}: failures come {how} often with age. Until "
            f"{_age(before.end, data)} {_mtbf(before, data)}, and after that {_mtbf(after, data)}."
        )
    if middle is None:
        turns = joined(("rises" if phase.rising else "falls" for phase in phases), "and then")
        return f"{shape.capitalize()}, in waves: with age the failure rate {turns}."
    if shape == "bathtub":
        return f"Bathtub: the failure rate falls, is low {_during(middle, data)}, and then rises."
    if shape == "deteriorating":
        return (
            f"Deteriorating: the failure rate rises to a peak {_during(middle, data)}, and then "
            "eases, but stays well above where it began."
        )
    return f"Hump: the failure rate rises, is high {_during(middle, data)}, and then falls."


def findings(phases: Sequence[Phase], data: RepairData) -> tuple[str, ...]:
    return tuple(
        f"The rate {'rises' if phase.rising else 'falls'} ({p_value(phase.p_value)}): "
        f"{_rate(phase.before, data)}, then {_rate(phase.after, data)}."
        for phase in phases
    )


def no_trend(
    parts: Sequence[Stretch], p_fall: float, p_rise: float, data: RepairData
) -> tuple[str, ...]:
    tests = f"No clear fall ({p_value(p_fall)}) or rise ({p_value(p_rise)}) at any age."
    rates = "; ".join(_rate(part, data) for part in parts)
    return (tests, f"The rate is {rates}.") if parts else (tests,)


def scope(data: RepairData, tested: RepairData, dispersion: float) -> tuple[str, ...]:
    lines = [
        f"This rests on {counted(tested.n_failures, 'failure')} of "
        f"{counted(data.n_systems, 'system')}, up to {_age(data.oldest_age, data)}."
    ]
    if left_out := data.n_failures - tested.n_failures:
        lines[0] += f" It leaves out {left_out:,} on which a record starts or stops."
    if dispersion >= _BURSTS:
        lines.append(
            f"Failures come in bursts, so {number(dispersion, 2)} of them were counted as one "
            "independent failure."
        )
    return tuple(lines)


def _age(age: float, data: RepairData) -> str:
    return numbers.age(age, data.unit)


def _mtbf(stretch: Stretch, data: RepairData) -> str:
    if not stretch.rate:
        return "there are none"
    return f"the MTBF is {numbers.duration(1 / stretch.rate, data.unit, 2)}"


def _during(stretch: Stretch, data: RepairData) -> str:
    ages = f"{number(stretch.start)} to {numbers.duration(stretch.end, data.unit)}"
    return f"from {ages}" if data.unit else f"from age {ages}"


def _rate(stretch: Stretch, data: RepairData) -> str:
    return f"{number(stretch.rate, 2)} {numbers.per(data.unit)} {_during(stretch, data)}"
