"""`bathtub plan`: test plans, and stress against strength."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from bathtub.cli import options, output
from bathtub.cli.options import declare
from bathtub.cli.picture_files import check_picture_names, write_picture
from bathtub.errors import DataError

plan = typer.Typer(no_args_is_help=True)

_LIMITS_SHOWN = 12
# With no length given, plans are offered that stop when these shares have failed.
_STOPS = (0.1, 0.3, 0.6, 0.9)
_MODEL = "FAMILY:NAME=VALUE,..., or a saved fit."

_Reliability = Annotated[float | None, declare("SHARE", "The reliability to show, such as 0.9.")]
_Age = Annotated[float | None, declare("AGE", "The age at which it is wanted.", None, "--age")]
_TestAge = Annotated[float | None, declare("AGE", "The age to which each unit will run.")]
_Units = Annotated[int | None, declare("N", "The number of units on test.")]
_Failures = Annotated[int | None, declare("N", "The most failures allowed; 0 by default.")]
_Level = Annotated[float, declare("SHARE", "Confidence level.")]
_Seed = Annotated[int, declare("N", "Seed of the simulation.")]
_Producer = Annotated[float, declare("SHARE", "Risk of rejecting a good design.")]
_Plot = Annotated[Path | None, declare("OUT.png", "Draw it, as .png, .svg or .pdf.")]


@plan.callback(invoke_without_command=True, subcommand_metavar="[COMMAND]")
def demonstration(
    context: typer.Context,
    reliability: _Reliability = None,
    age: _Age = None,
    mean: Annotated[float | None, declare("AGE", "Or the mean life (MTTF) to show.")] = None,
    units: _Units = None,
    test_age: _TestAge = None,
    shape: Annotated[float | None, declare("BETA", "The assumed Weibull shape.")] = None,
    failures: _Failures = None,
    good: Annotated[
        float | None, declare("SHARE", "How likely is a design this reliable to pass?")
    ] = None,
    level: Annotated[float | None, declare("SHARE", "Confidence level; 0.95 by default.")] = None,
    plot: _Plot = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Plan a test: how many units, and for how long.

    Give --reliability to find the units, add --units to find the test's length,
    or give only --units to find the reliability that they show.
    """
    if command := context.invoked_subcommand:
        if any(value not in (None, False) for value in context.params.values()):
            raise DataError(f"Put the options after the command: bathtub plan {command} ...")
        return
    from bathtub.decisions import plan as plans

    given: dict[str, Any] = {"failures": failures or 0, "age": age, "shape": shape}
    given["level"] = 0.95 if level is None else level
    if units is None:
        found = plans.sample_size(reliability, test_age=test_age, mean=mean, **given)
    elif reliability is None and mean is None:
        found = plans.demonstrated(units, test_age=test_age, **given)
    elif test_age is None:
        found = plans.duration(reliability, units=units, mean=mean, **given)
    else:
        raise DataError("Leave out one of the target, --units and --test-age, to find it.")
    _show(found, plot, as_json, *_passing(found, good, "a reliability"))


@plan.command()
def mtbf(
    mtbf: Annotated[float | None, declare("TIME", "The MTBF to show.")] = None,
    reliability: _Reliability = None,
    age: _Age = None,
    failures: _Failures = None,
    good: Annotated[
        float | None, declare("TIME", "An MTBF that should pass. It sets --failures if left out.")
    ] = None,
    producer_risk: _Producer = 0.1,
    total_time: Annotated[
        float | None, declare("TIME", "After a test this long, bound the MTBF instead.")
    ] = None,
    stopped_by: Annotated[str, declare("NAME", "What ended it: time or failure.")] = "time",
    side: Annotated[str, declare("NAME", "Its bounds: both, lower or upper.")] = "both",
    level: _Level = 0.95,
    plot: _Plot = None,
    as_json: output.JsonFlag = False,
) -> None:
    """The total time that shows an MTBF, or its bounds after a test."""
    from bathtub.decisions import plan as plans

    if total_time is None:
        target: dict[str, Any] = {"reliability": reliability, "age": age, "good_mtbf": good}
        found = plans.mtbf(mtbf, level, failures, producer_risk=producer_risk, **target)
        _show(found, plot, as_json, *_passing(found, good, "an MTBF"))
    elif failures is None or (mtbf, reliability, age, good, plot) != (None,) * 5:
        raise DataError("With --total-time, give the --failures seen, and no target or plot.")
    else:
        how: dict[str, Any] = {"side": side, "stopped_by": stopped_by}
        _show(plans.mtbf_bounds(total_time, failures, level, **how), None, as_json)


@plan.command()
def sequential(
    good_mtbf: Annotated[float | None, declare("TIME", "An MTBF that should pass.")] = None,
    bad_mtbf: Annotated[float | None, declare("TIME", "An MTBF that should not.")] = None,
    good_reliability: Annotated[
        float | None, declare("SHARE", "Or, where each unit passes or fails, a good share.")
    ] = None,
    bad_reliability: Annotated[float | None, declare("SHARE", "And a bad share.")] = None,
    producer_risk: _Producer = 0.1,
    consumer_risk: Annotated[float, declare("SHARE", "Risk of accepting a bad design.")] = 0.1,
    plot: _Plot = None,
    as_json: output.JsonFlag = False,
) -> None:
    """A test that stops as soon as it can accept or reject."""
    from bathtub.decisions import plan as plans
    from bathtub.messages import numbers

    times: Any = good_mtbf, bad_mtbf, producer_risk, consumer_risk
    shares: Any = good_reliability, bad_reliability, producer_risk, consumer_risk
    if sorted([times.count(None), shares.count(None)]) != [0, 2]:
        raise DataError(
            "Give --good-mtbf and --bad-mtbf, or --good-reliability and --bad-reliability."
        )
    found = plans.sequential_units(*shares) if None in times else plans.sequential_mtbf(*times)
    length = "total time" if found.kind == "mtbf" else "units"
    rows = [("failures", f"reject if {length} ≤", f"accept if {length} ≥")]
    for count in range(_LIMITS_SHOWN):
        reject, accept = found.limits(count)
        possible = reject > 0 if found.kind == "mtbf" else reject >= count > 0
        rows.append((str(count), numbers.given(reject) if possible else "-", numbers.given(accept)))
    facts = {
        name: {"good": f(found.good), "bad": f(found.bad)}
        for f in (found.pass_probability, found.expected_length)
        for name in [f.__name__]
    }
    step = numbers.given(found.slope if found.kind == "mtbf" else 1 / found.slope)
    _show(found, plot, as_json, facts, [rows, f"Each further failure adds {step} to both."])


@plan.command()
def precision(
    model: Annotated[
        str,
        declare(
            "MODEL", "A guess, as weibull:scale=1000,shape=2, or a saved fit.", None, "--model"
        ),
    ],
    factor: Annotated[
        float | None, declare("RATIO", "Bounds within this factor of the estimate, such as 1.5.")
    ] = None,
    units: _Units = None,
    test_age: _TestAge = None,
    b_life: Annotated[float, declare("PERCENT", "The B-life to pin down.")] = 10,
    probability: Annotated[float, declare("SHARE", "Of tests that must get there.")] = 0.8,
    level: _Level = 0.95,
    seed: _Seed = 0,
    plot: _Plot = None,
    as_json: output.JsonFlag = False,
) -> None:
    """The units and time that pin a B-life down, by simulation."""
    from bathtub.decisions import plan as plans
    from bathtub.messages.numbers import number
    from bathtub.models.estimate import model_of

    check_picture_names(plot)
    guess = model_of(_model("--model", model))
    how: dict[str, Any] = {"percent": b_life, "probability": probability, "level": level}
    with output.progress("Simulating tests"):
        found = plans.precision(guess, factor, units=units, test_age=test_age, seed=seed, **how)
        stops = guess.ppf(_STOPS).tolist() if units is None and test_age is None else []
        stops = [float(f"{stop:.2g}") for stop in stops if stop > 0]
        others = [plans.precision(guess, factor, test_age=t, seed=seed, **how) for t in stops]
    rows = [("or stop at age", "units", "expected failures")]
    rows += [(number(p.test_age), f"{p.units:,}", number(p.expected_failures, 2)) for p in others]
    facts = {"alternatives": [asdict(each) for each in others]}
    _show(found, plot, as_json, facts, [rows] * bool(others), drawn=[*others, found])


@plan.command()
def interference(
    stress: Annotated[str, declare("MODEL", f"The load, as {_MODEL}")],
    strength: Annotated[str, declare("MODEL", "The strength, as normal:location=500,scale=30.")],
    level: _Level = 0.95,
    seed: _Seed = 0,
    plot: _Plot = None,
    as_json: output.JsonFlag = False,
) -> None:
    """The probability that a random stress exceeds a random strength."""
    from bathtub.decisions import plan as plans
    from bathtub.storage.model_formats import MODEL

    models = _model("--stress", stress), _model("--strength", strength)
    found = plans.interference(*models, level=level, seed=seed)
    facts = {"stress": MODEL.write(found.stress), "strength": MODEL.write(found.strength)}
    _show(found, plot, as_json, facts | {"reliability": found.reliability})


def _model(flag: str, text: str) -> Any:
    """From `weibull:scale=1000,shape=2`, or from a saved model, fit, ranking or analysis."""
    from bathtub.families import registry
    from bathtub.storage import saving

    if "=" not in text or saving.is_saved(text):
        if not Path(text).expanduser().exists():
            raise DataError(f"{flag} {text} is no file. Give {_MODEL}")
        loaded = saving.load(text)
        return getattr(loaded, "recommended", loaded)
    name, _, rest = text.partition(":")
    family, params = registry.get(name), options.assignments(flag, rest.split(","))
    if set(params) != set(family.parameter_names):
        wanted = ",".join(f"{each}=VALUE" for each in family.parameter_names)
        raise DataError(f"Write {flag} {family.name}:{wanted}")
    return family(**params)


def _passing(found: Any, good: float | None, what: str) -> tuple[dict[str, Any], list[str]]:
    from bathtub.messages import numbers

    if good is None:
        return {"pass_probability": None}, []
    share = found.pass_probability(good)
    line = f"One with {what} of {numbers.given(good)} passes {numbers.percent(share)} of the time."
    return {"pass_probability": share}, [line]


def _show(
    found: Any,
    plot: Path | None,
    as_json: bool,
    facts: Mapping[str, Any] | None = None,
    more: Sequence[Any] = (),
    drawn: object = None,
) -> None:
    """`more` holds lines of text, and tables as rows with their header."""
    from bathtub.reporting.terminal import paragraph, section, table

    check_picture_names(plot)
    output.check_outputs([], plot)
    if plot:
        from bathtub.reporting.plots import plan_plot

        write_picture(plot, lambda ax: plan_plot.plan(drawn or found, ax))
    if as_json:
        output.show_json({**asdict(found), **(facts or {})})
    else:
        first, *rest = str(found).splitlines()
        parts = [x if isinstance(x, str) else table(x[0], x[1:], align="rrr") for x in more]
        output.show(section("Plan", paragraph(first, "bold"), *rest, *parts))
    if plot:
        output.announce("the plot", plot, as_json=as_json)
