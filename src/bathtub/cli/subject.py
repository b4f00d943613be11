"""Where a decision's model comes from: data, a saved file, or parameters given by hand."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from bathtub.cli import options, output
from bathtub.cli.options import declare
from bathtub.cli.source import Source, takes_source
from bathtub.data import LifeData
from bathtub.errors import DataError, FitError
from bathtub.messages.options import flag_of

if TYPE_CHECKING:
    from bathtub.inference.fit import Fit
    from bathtub.models.estimate import Estimate
    from bathtub.models.model import Model
    from bathtub.workflow.result import Analysis

_PANEL = "The model, if you assume one"
_FAMILY = declare("NAME", "Fit this family, or with --param take it as known.", _PANEL, "--family")
_PARAM = declare("NAME=VALUE", "A parameter of --family, in place of FILE. Repeat.", _PANEL)
_FIX = declare("NAME=VALUE", "Hold a parameter while --family is fitted. Repeat.", _PANEL)
_SAVED = declare("SAVED.json", "A saved fit, analysis or model, in place of FILE.", _PANEL, "--fit")


@dataclass(frozen=True)
class Subject:
    """What the decisions are made on. `recommended` is the family beside a flexible estimate."""

    origin: Literal["recommended", "fitted", "saved", "given"]
    estimate: "Model | Estimate"
    reason: str
    unit: str | None
    recommended: "Fit | None" = None
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options that choose a model. `data` is what FILE or `--example` held, once read."""

    source: Source
    as_json: output.JsonFlag = False
    family: Annotated[str | None, _FAMILY] = None
    param: Annotated[list[str] | None, _PARAM] = None
    fix: Annotated[list[str] | None, _FIX] = None
    saved: Annotated[Path | None, _SAVED] = None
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
        from bathtub.storage import saving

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
            from bathtub.workflow.analyzer import analyze

            settings = {n: getattr(self, n) for n in ("resolution", "limit", "level", "seed")}
            analysis = analyze(self.data, families=options.family_names(self.families), **settings)
        return _recommended(analysis)

    def _fitted(self, data: LifeData, family: str) -> Subject:
        from bathtub.inference.fitter import fit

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
        command(request=Request(**taken), **arguments)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, source, *added)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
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
    from bathtub.workflow import cautions

    reason = "This family was asked for, and was not compared with others."
    doubts = (cautions.assuming(fit.model), *fit.notes, *cautions.about_data(fit.data, fit))
    return Subject("fitted", fit, reason, fit.data.unit, cautions=doubts)


def _recommended(analysis: "Analysis") -> Subject:
    if (ranking := analysis.ranking) is None:
        raise FitError(
            f"A decision needs a model, and these data give none. {analysis.reason} "
            "bathtub analyze shows what can still be said."
        )
    estimate, fit = analysis.estimate or ranking.recommended, ranking.recommended
    beside = None if estimate is fit else fit
    return Subject(
        "recommended", estimate, ranking.reason, fit.data.unit, beside, analysis.cautions
    )


def _loaded(path: Path) -> Subject:
    from bathtub.inference.fit import Fit
    from bathtub.inference.flexible.estimate import FlexibleEstimate
    from bathtub.inference.regression.conditions import described
    from bathtub.models.model import Model
    from bathtub.selection.ranking import Ranking
    from bathtub.storage import saving
    from bathtub.workflow.result import Analysis
    from bathtub.workflow.stress.result import StressAnalysis

    value, origin = saving.load(path), f"Loaded from {path.name}."
    if isinstance(value, Model):
        return Subject("saved", value, f"{origin} The parameters are taken as known.", None)
    if isinstance(value, Analysis):
        found = _recommended(value)
    elif isinstance(value, Fit):
        found = _of_one_family(value)
    elif isinstance(value, Ranking):
        found = replace(_of_one_family(value.recommended), reason=value.reason)
    elif isinstance(value, FlexibleEstimate):
        found = Subject("saved", value, "", value.data.unit)
    elif isinstance(value, StressAnalysis) and value.estimate and value.is_use:
        reason = f"It is the regression at {described(value.estimate.condition)}."
        found = Subject("saved", value.estimate, reason, value.data.unit, cautions=value.cautions)
    else:
        raise DataError(f"{path} holds no single model. Give a saved fit, analysis or model.")
    return replace(found, origin="saved", reason=f"{origin} {found.reason}")
