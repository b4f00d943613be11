"""Where a decision's model comes from: data, a saved file, or parameters given by hand."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bathtub.cli import options, output
from bathtub.cli.source import Source, flag_of, takes_source
from bathtub.data import LifeData
from bathtub.errors import DataError, FitError

if TYPE_CHECKING:
    from bathtub.analysis.result import Analysis
    from bathtub.families.model import Model
    from bathtub.fitting.result import Fit

_PANEL = "The model, if not the one recommended for FILE"

_FamilyName = Annotated[
    str | None,
    typer.Option(
        "--family",
        metavar="NAME",
        help="Fit this family, or with --param take it as known. See: bathtub families",
        rich_help_panel=_PANEL,
    ),
]
_Params = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        metavar="NAME=VALUE",
        help="A parameter of --family, in place of FILE. Repeat for each.",
        rich_help_panel=_PANEL,
    ),
]
_Fixes = Annotated[
    list[str] | None,
    typer.Option(
        "--fix",
        metavar="NAME=VALUE",
        help="Hold a parameter while --family is fitted. Repeat for several.",
        rich_help_panel=_PANEL,
    ),
]
_SavedFile = Annotated[
    Path | None,
    typer.Option(
        "--fit",
        metavar="SAVED.json",
        help="A saved fit, analysis or model, in place of FILE.",
        rich_help_panel=_PANEL,
        readable=False,
    ),
]


@dataclass(frozen=True)
class Subject:
    """What the decisions are made on. `rivals` fit the same data about as well."""

    origin: Literal["recommended", "fitted", "saved", "given"]
    basis: "Model | Fit"
    reason: str
    unit: str | None
    rivals: "tuple[Fit, ...]" = ()
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options that choose a model. `data` is what FILE or `--example` held, once read."""

    source: Source
    as_json: output.JsonFlag = False
    family: _FamilyName = None
    param: _Params = None
    fix: _Fixes = None
    saved: _SavedFile = None
    families: options.Families = None
    resolution: options.Resolution = None
    limit: options.Limit = None
    level: options.Level = 0.95
    seed: options.Seed = 0
    data: LifeData | None = field(default=None, repr=False)

    @property
    def brings_model(self) -> bool:
        return bool(self.saved or self.param)

    def read(self, *, data_too: bool = False) -> "Request":
        """Checked, with its data. `data_too` allows data beside a model not fitted here."""
        from bathtub.analysis import saving

        options.check_level_and_seed(self.level, self.seed)
        request, source = self, self.source
        if source.file and not self.brings_model and saving.is_saved(source.file):
            request = replace(self, saved=Path(source.file), source=replace(source, file=None))
        request._refuse_clashes(data_too)
        if not request.source.given:
            return request
        return replace(request, data=output.read_data(source, as_json=self.as_json))

    def _refuse_clashes(self, data_too: bool) -> None:
        from bathtub.families import registry

        if self.family is not None:
            registry.get(self.family)
        if (self.param or self.fix) and self.family is None and not self.saved:
            flag = "--param" if self.param else "--fix"
            raise DataError(f"{flag} needs a family. Add one, as in --family weibull.")
        if self.family and self.families:
            raise DataError("Both --family and --families were given. Choose one.")
        if not self.brings_model:
            if self.source.given:
                return
            raise DataError(
                "No model was given. Name a FILE of life data, or use --example aarset, --fit "
                "SAVED.json, or --family weibull --param scale=1000 --param shape=2."
            )
        unused = {"--fix": self.fix, "--families": self.families}
        idle = [flag for flag, value in unused.items() if value]
        idle += ["--resolution"] * (self.resolution is not None)
        idle += ["--limit"] * (self.limit is not None)
        if self.saved:
            idle += ["--family"] * bool(self.family) + ["--param"] * bool(self.param)
        if not self.source.given:
            labels = () if self.saved else ("unit",)
            idle += [flag_of(n) for n in self.source.options if n not in labels]
        elif not data_too:
            idle.append("--example" if self.source.example else "FILE")
        if idle:
            whole = "A saved file brings its own" if self.saved else "--param gives the whole"
            raise DataError(f"{whole} model, so nothing is fitted. Leave out {', '.join(idle)}.")

    def subject(self) -> Subject:
        if self.saved:
            return _loaded(self.saved)
        if self.param:
            unit = self.data.unit if self.data else self.source.options.get("unit")
            model = _by_hand(self.family or "", options.assignments("--param", self.param))
            return Subject("given", model, "The parameters are taken as known.", unit)
        assert self.data is not None
        with output.progress("Fitting"):
            if self.family:
                return self._fitted(self.data, self.family)
            from bathtub.analysis.analyzer import analyze

            analysis = analyze(
                self.data,
                families=options.family_names(self.families),
                resolution=self.resolution,
                limit=self.limit,
                level=self.level,
                seed=self.seed,
            )
        return _recommended(analysis)

    def _fitted(self, data: LifeData, family: str) -> Subject:
        from bathtub.fitting.fitter import fit

        fixed = options.assignments("--fix", self.fix)
        found = fit(data, family, fixed=fixed, resolution=self.resolution, limit=self.limit)
        return _of_one_family(found)


def takes_request(command: Callable[..., None]) -> Callable[..., None]:
    """As `takes_source`, and with the options of a `Request`, as the `request` argument."""
    _, *own = inspect.signature(command).parameters.values()
    source, *added, _ = inspect.signature(Request).parameters.values()

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        taken = {each.name: arguments.pop(each.name) for each in (source, *added)}
        command(Request(**taken), **arguments)

    run.__signature__ = inspect.Signature([*own, source, *added])  # type: ignore[attr-defined]
    return takes_source(run)


def _by_hand(name: str, params: dict[str, float]) -> "Model":
    from bathtub.families import registry

    family = registry.get(name)
    if set(params) != set(wanted := family.parameter_names):
        raise DataError(
            f"The {family.title} takes {', '.join(wanted)}, but was given {', '.join(params)}. "
            f"Write {' '.join(f'--param {each}=VALUE' for each in wanted)}."
        )
    return family(**params)


def _of_one_family(fit: "Fit") -> Subject:
    from bathtub.analysis import cautions

    reason = "This family was asked for, and was not compared with others."
    doubts = (*fit.notes, *cautions.about_data(fit.data, fit))
    return Subject("fitted", fit, reason, fit.data.unit, cautions=doubts)


def _recommended(analysis: "Analysis") -> Subject:
    if (ranking := analysis.ranking) is None:
        raise FitError(
            f"A decision needs a model, and these data give none. {analysis.reason} "
            "bathtub analyze shows what can still be said."
        )
    fit, unit = ranking.recommended, analysis.data.unit
    return Subject(
        "recommended", fit, ranking.reason, unit, ranking.alternatives, analysis.cautions
    )


def _loaded(path: Path) -> Subject:
    from bathtub.analysis import saving
    from bathtub.analysis.result import Analysis
    from bathtub.evidence.ranking import Ranking
    from bathtub.families.model import Model
    from bathtub.fitting.result import Fit

    value, origin = saving.load(path), f"Loaded from {path.name}."
    if isinstance(value, Model):
        return Subject("saved", value, f"{origin} The parameters are taken as known.", None)
    if isinstance(value, Analysis):
        found = _recommended(value)
    elif isinstance(value, Fit):
        found = _of_one_family(value)
    elif isinstance(value, Ranking):
        found = replace(
            _of_one_family(value.recommended),
            reason=value.reason,
            rivals=value.alternatives,
            cautions=value.cautions,
        )
    else:
        raise DataError(f"{path} holds no single model. Give a saved fit, analysis or model.")
    return replace(found, origin="saved", reason=f"{origin} {found.reason}")
