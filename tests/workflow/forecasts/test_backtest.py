"""Backtests, and that nothing recorded after a date changes a forecast as of that date."""

import io

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from tests.support.dated import START, fleet, table

CUT, END = START + 1000, START + 1460


@pytest.fixture(scope="module")
def columns():
    return fleet(1, 2000)


def chart(months, later=1):
    """A Nevada chart, with the returns after its first 12 months multiplied."""
    returns = np.random.default_rng(0).poisson(6, (18, 18)) * np.where(np.arange(18) < 12, 1, later)
    names = [str(np.datetime64("2023-01") + month) for month in range(months)]
    rows = [
        ",".join([name, "900", *[""] * row, *map(str, returns[row, row:months])])
        for row, name in enumerate(names)
    ]
    return io.StringIO("\n".join([",".join(["month", "shipped", *names]), *rows])), returns


def answers(data, horizon):
    return bt.forecast(data, horizon=horizon), bt.backtest(data, horizon=horizon, dates=2).cases


def test_later_records_change_nothing(columns):
    later, known = columns["ended"] > CUT, columns["in_service"] <= CUT
    # Just after the date every unit fails or is withdrawn, and no more enter service.
    ended = np.where(later, CUT + 1, columns["ended"])
    other = columns["in_service"], ended, ~later | (np.arange(2000) % 2 == 0)
    expected = answers(bt.LifeData.from_dates(*(each[known] for each in other), as_of=CUT), 90)
    assert answers(bt.LifeData.from_dates(**columns, as_of=CUT), 90) == expected
    for written in (CUT, END):
        assert (
            answers(bt.read(io.StringIO(table(columns, written)), as_of=str(CUT)), 90) == expected
        )


def test_later_columns_of_a_chart_change_nothing():
    expected = answers(bt.read(chart(12)[0]), 2)
    assert answers(bt.read(chart(18, later=5)[0], as_of="2023-12-31"), 2) == expected
    ahead, returns = expected[0], np.triu(chart(12)[1])
    assert str(ahead.as_of) == "2024-01-01"
    assert expected[1][-1].actual == returns[:10, 10:12].sum()
    then = bt.forecast(bt.read(chart(10)[0]), horizon=2)
    assert expected[1][-1].predictions["forecast"].expected == then.expected
    assert ahead.past[-1].failures == returns[:, 10:12].sum()
    assert ahead.expected == pytest.approx(2 * 12 * 6, rel=0.15)


def test_each_case_is_the_forecast_of_its_date(columns):
    found = bt.backtest(bt.LifeData.from_dates(**columns, as_of=END), horizon=180, dates=3)
    assert not found.overlapping
    start, end = columns["in_service"], columns["ended"]
    for case, date in zip(found.cases, END - np.array([540, 360, 180]), strict=True):
        then = bt.LifeData.from_dates(**columns, as_of=date)
        assert case.as_of == date
        assert case.actual == np.sum((start <= date) & (end > date) & (end <= date + 180))
        for name, subject in (("forecast", then), ("weibull", bt.fit(then, "weibull"))):
            own, made = bt.forecast(subject, horizon=180), case.predictions[name]
            assert (made.expected, made.lower, made.upper) == (own.expected, own.lower, own.upper)
    since = np.datetime64("2024-01-04")
    days = np.maximum((np.minimum(end, date) - np.maximum(start, since)).astype(int), 0).sum()
    share = -np.expm1(-180 * np.sum((end > since) & (end <= date)) / days)
    recent = case.predictions["recent_rate"]
    assert (recent.lower, recent.upper) == stats.binom(case.in_service, share).interval(0.95)
    assert found.scores["forecast"].held == sum(c.predictions["forecast"].held for c in found.cases)
    assert found.to_frame().height == 9


def test_a_date_before_many_withdrawals_is_not_scored(columns):
    gone = (columns["ended"] > END - 90) & (columns["in_service"] < END - 700)
    changed = {"ended": np.where(gone, END - 90, columns["ended"]), "failed": ~gone}
    found = bt.backtest(
        bt.LifeData.from_dates(**columns | changed, as_of=END), horizon=180, dates=2
    )
    assert [case.scored for case in found.cases] == [True, False]
    assert found.scores["forecast"].cases == 1


def test_it_needs_dates_and_a_past(columns):
    with pytest.raises(bt.DataError, match="needs dates"):
        bt.backtest(bt.datasets.load("aarset"), horizon=5)
    with pytest.raises(bt.DataError, match="shorter horizon"):
        bt.backtest(bt.LifeData.from_dates(**columns, as_of=END), horizon="5 years")
