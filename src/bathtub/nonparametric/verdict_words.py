"""The verdict in an engineer's words."""

from bathtub.data.life_data import LifeData
from bathtub.data.observed_ages import first_entry
from bathtub.messages.numbers import age, counted, given, p_value, per, percent
from bathtub.nonparametric.phases import Phase, Stretch

TOO_COARSE = (
    "The failures share one age or one interval, which cannot show how the failure rate changes."
)
ROUNDING = (
    "The tied ages would show a fall if they were rounded up or found at inspections, but not if "
    "rounded to the nearest. If you know which, give them as intervals."
)
# Below this many failures, a Weibull of shape 0.7 or 1.4 is missed more often than not.
_LOW_POWER = 25
# Observation that begins within this share of the oldest age misses nothing worth a word.
_NEARLY_NEW = 0.01


def too_few(failures: int) -> str:
    if not failures:
        return "No unit failed in service, so the shape of the failure rate cannot be told."
    return f"Only {counted(failures, 'failure')}: too few to tell the shape of the failure rate."


def constant(whole: Stretch, leaning: str | None, data: LifeData) -> str:
    average = f"it averages {_rate(whole, data)} up to {at_age(data.oldest_age, data)}"
    text = f"There is no clear evidence that the failure rate changes with age: {average}."
    failures = counted(round(whole.failures), "failure")
    if leaning:
        return f"{text} The {failures} hint at {leaning}, but that could be chance."
    if whole.failures < _LOW_POWER:
        return f"{text} With {failures}, only a strong change would show."
    return text


def one_way(rising: bool, data: LifeData) -> str:
    if rising:
        return "The failure rate rises with age (wear-out), with no clear early fall."
    oldest = at_age(data.oldest_age, data)
    return f"The failure rate falls with age, with no clear wear-out up to {oldest}."


def one_turn(shape: str, middle: Stretch, data: LifeData) -> str:
    ages = between(middle.start, middle.end, data).replace("ages ", "age ", 1)
    if shape == "bathtub":
        return (
            f"The failure rate is a bathtub: it falls, is low from about {ages}, and later rises."
        )
    return f"The failure rate is a hump: it rises, is highest from about {ages}, then falls."


def waves(shape: str, phases: list[Phase], data: LifeData) -> str:
    *turns, last = (f"{_verb(p)} at about {at_age(p.change, data)}" for p in phases)
    opening = {
        "bathtub": "The failure rate has a bathtub, though not a simple one",
        "increasing": "The failure rate rises overall, but in waves",
        "hump": "The failure rate has a hump, and turns again after it",
    }[shape]
    return f"{opening}: it {', '.join(turns)} and {last}."


def no_trend(
    parts: tuple[Stretch, ...], p_fall: float, p_rise: float, data: LifeData
) -> tuple[str, ...]:
    tested = f"Neither a fall ({_p(p_fall)}) nor a rise ({_p(p_rise)}) is established."
    if not parts:
        return (tested,)
    young, middle, old = (_rate_at(part, data, unit=part is parts[0]) for part in parts)
    return tested, f"The rate is {young}, {middle} and {old}."


def findings(
    phases: list[Phase], p_bathtub: float, level: float, data: LifeData
) -> tuple[str, ...]:
    lines = [
        f"The rate {_verb(phase)} from {_rate_at(phase.before, data)} to "
        f"{_rate_at(phase.after, data, unit=False)}; {_p(phase.p_value)}."
        for phase in phases
    ]
    if len(phases) == 1 and p_bathtub < level:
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
        f"This rests on {counted(failures, 'failure')} among "
        f"{counted(data.n_units - dead, 'unit')}, and says nothing beyond "
        f"{at_age(data.oldest_age, data)}."
    ]
    if (start := first_entry(data)) > _NEARLY_NEW * data.oldest_age:
        lines.append(f"No unit was observed before {at_age(start, data)}: a fall there is missed.")
    if on_entry := data.n_failures - dead - failures:
        lines.append(f"Failed at the age of entry, and left out: {counted(on_entry, 'unit')}.")
    if dead:
        lines.append(
            f"Dead on arrival, and not counted above: {counted(dead, 'unit')} "
            f"({percent(dead / data.n_units)})."
        )
    return tuple(lines)


def at_age(value: float, data: LifeData) -> str:
    return age(_cut(value, 3), data.unit, digits=None)


def between(start: float, end: float, data: LifeData) -> str:
    digits = next((n for n in range(3, 8) if _cut(start, n) != _cut(end, n)), 3)
    ages = f"{given(_cut(start, digits))} to {given(_cut(end, digits))}"
    return f"{ages} {data.unit}" if data.unit else f"ages {ages}"


def _cut(value: float, digits: int) -> float:
    """Ages here are the data's own, so 83 is not to be padded to 83.0."""
    return float(f"{value:.{digits}g}")


def _rate(stretch: Stretch, data: LifeData, *, unit: bool = True) -> str:
    return given(_cut(stretch.rate, 2)) + f" {per(data.unit)}" * unit


def _rate_at(stretch: Stretch, data: LifeData, *, unit: bool = True) -> str:
    ages, failures = between(stretch.start, stretch.end, data), round(stretch.failures)
    return f"{_rate(stretch, data, unit=unit)} at {ages} ({counted(failures, 'failure')})"


def _verb(phase: Phase) -> str:
    return "rises" if phase.rising else "falls"


def _p(p: float) -> str:
    """The p-values are upper bounds, which are loose where they are large."""
    return "p > 0.5" if p > 0.5 else p_value(p)
