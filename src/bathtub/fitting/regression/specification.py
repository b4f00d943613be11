"""What is asked of a regression, checked against the family and the data."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias, get_args

from bathtub.data.arguments import check_choice, check_number
from bathtub.data.rows import Covariates
from bathtub.errors import DataError
from bathtub.families.additive_weibull import AdditiveWeibull
from bathtub.families.family import Family, describe, limit_name
from bathtub.families.registry import BUILT_IN
from bathtub.fitting.likelihood.observations import checked_fixed
from bathtub.fitting.likelihood.transform import HAZARD, TIME
from bathtub.fitting.regression.schedule import Schedule
from bathtub.fitting.regression.terms import RELATIONSHIPS, Covariate, Effect
from bathtub.messages.text import listed, shown

ActsOn: TypeAlias = Literal["time", "hazard", "location", "each_term"]
TERM_SCALES = ("early_scale", "wear_scale")
_EXAMPLE = '{"celsius": "arrhenius", "volts": "power"}'


@dataclass(frozen=True)
class Specification:
    """`fixed` holds parameters of the family and coefficients, each by its name."""

    family: type[Family]
    effects: tuple[Effect, ...]
    fixed: Mapping[str, float] = field(default_factory=dict, hash=False)
    schedule: Schedule | None = field(default=None, hash=False)
    resolution: float | None = None

    @cached_property
    def held(self) -> dict[str, float]:
        return {n: self.fixed[n] for n in self.family.parameter_names if n in self.fixed}

    @cached_property
    def coefficient_names(self) -> list[str]:
        return [term.name for effect in self.effects for term in effect.terms]

    @property
    def n_params(self) -> int:
        return len(self.family.parameter_names) + len(self.coefficient_names) - len(self.fixed)

    @property
    def acts_on(self) -> str:
        target = self.effects[0].target
        return "each_term" if target in TERM_SCALES else target

    def with_effects(self, effects: Iterable[Effect]) -> "Specification":
        """A fixed coefficient goes when its term does."""
        changed = replace(self, effects=tuple(effects))
        names = {*changed.coefficient_names, *self.family.parameter_names}
        return replace(changed, fixed={n: x for n, x in self.fixed.items() if n in names})


def covariates_of(effects: Iterable[Effect]) -> dict[str, Covariate]:
    """By name. One that acts on the life and on the shape is given as it acts on the life."""
    found: dict[str, Covariate] = {}
    for effect in effects:
        found |= {each.name: each for each in effect.covariates if each.name not in found}
    return found


def effects_for(
    family: type[Family],
    columns: Covariates,
    terms: Mapping[str, str],
    acts_on: str | None = None,
    shape: Mapping[str, str] | None = None,
    interactions: Iterable[Sequence[str]] = (),
    temperature_unit: str | None = None,
) -> tuple[Effect, ...]:
    if limit_name(family):
        raise DataError(
            f"The {family.title} has a limit of life, which its likelihood cannot place when it "
            "moves with a covariate. Choose a family without one, such as additive_weibull."
        )
    covariates = _covariates("terms", terms, columns, temperature_unit)
    crossed = tuple(_interaction(names, terms) for names in interactions)
    targets = _targets(family, acts_on)
    if targets == ("location",) and "eyring" in terms.values():
        raise DataError('Eyring\'s relationship scales the life. Add acts_on="time".')
    effects = [Effect(t, covariates, crossed, f"{t}:" * (len(targets) > 1)) for t in targets]
    if shape is not None:
        name = shape_name(family)
        if name is None:
            raise DataError(
                f"The {family.title} has no one shape for covariates to act on. Leave out shape=, "
                "or choose a family such as weibull or lognormal."
            )
        on_shape = _covariates("shape", shape, columns, temperature_unit)
        effects.append(Effect(name, on_shape, prefix=f"{name}:"))
    return tuple(effects)


def shape_name(family: type[Family]) -> str | None:
    """The parameter that sets the spread, if there is one that may take any positive value."""
    domains = describe(family).domains
    name = "scale" if "location" in domains and "shape" not in domains else "shape"
    free = name in domains and not (domains[name].at_least or domains[name].at_most)
    return name if free else None


def _targets(family: type[Family], acts_on: str | None) -> tuple[str, ...]:
    check_choice("acts_on", acts_on, (None, *get_args(ActsOn)))
    location = describe(family).domains.get("location")
    own = {"location": bool(location and location.real), "each_term": family is AdditiveWeibull}
    acts_on = acts_on or next((name for name, has in own.items() if has), TIME)
    if not own.get(acts_on, True):
        wanted = "normal or gumbel" if acts_on == "location" else "additive_weibull"
        raise DataError(
            f'acts_on="{acts_on}" needs the family {wanted}. For the {family.title}, choose '
            f'"{TIME}" or "{HAZARD}".'
        )
    if acts_on == TIME and family in BUILT_IN and not describe(family).unit_free:
        raise DataError(
            f"The {family.title} has no time scale for covariates to act on. Choose a family that "
            f'has one, or give acts_on="{HAZARD}".'
        )
    return TERM_SCALES if acts_on == "each_term" else (acts_on,)


def _covariates(
    argument: str, terms: Mapping[str, str], columns: Covariates, unit: str | None
) -> tuple[Covariate, ...]:
    if not isinstance(terms, Mapping) or not terms:
        raise DataError(f"{argument} must give each covariate its relationship, as in {_EXAMPLE}.")
    for name, relationship in terms.items():
        if name not in columns:
            remedy = "Give them as covariates= to bathtub.read or LifeData.from_times."
            raise DataError(
                f"The data have no covariate {shown(name)}. "
                + (f"Choose from {listed(columns, 'or')}." if columns else remedy)
            )
        check_choice(f"The relationship of {shown(name)}", relationship, RELATIONSHIPS)
    return tuple(Covariate.of(n, r, columns[n], unit) for n, r in terms.items())  # type: ignore[arg-type]


def _interaction(names: Sequence[str], terms: Mapping[str, str]) -> tuple[str, ...]:
    sound = isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    if not (sound and 2 <= len(names) == len(set(names) & set(terms))):
        raise DataError(
            f"The interaction {names!r} must name two or more of {listed(terms)}, as in "
            'interactions=[("celsius", "volts")].'
        )
    return tuple(names)


def with_fixed(specification: Specification, fixed: Mapping[str, float] | None) -> Specification:
    if not isinstance(fixed, Mapping | None):
        raise DataError('fixed must map names to values, as in fixed={"shape": 2, "celsius": 0.7}.')
    family, names = specification.family, specification.coefficient_names
    if clash := {n for n in names if names.count(n) > 1 or n in family.parameter_names}:
        raise DataError(f"{listed(sorted(clash))} names two coefficients or parameters. Rename it.")
    targets = {effect.target for effect in specification.effects}
    # A parameter that moves with the covariates has no one value to hold.
    constant = [
        name
        for name, domain in describe(family).domains.items()
        if name not in targets and not (domain.power_of_age and "location" not in targets)
    ]
    values = {}
    for name, value in (fixed or {}).items():
        if name in names:
            values[name] = check_number(name, value, math.isfinite, "a finite number")
        elif name not in constant:
            raise DataError(f"{name!r} cannot be fixed. Choose from {listed([*names, *constant])}.")
    held = {name: value for name, value in (fixed or {}).items() if name not in values}
    return replace(specification, fixed=values | checked_fixed(family, held, None))
