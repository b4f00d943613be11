import re

import numpy as np
import pytest
from scipy import stats

import bathtub as bt
from bathtub.reporting.share_table import share_rows
from bathtub.workflow.figure_words import figure_rows
from tests.support import analyses

LIVES = bt.Weibull(scale=100, shape=3).rvs(40, random_state=2)


def test_the_same_analysis_gives_the_same_page_even_when_loaded(tmp_path):
    analysis = bt.analyze(bt.LifeData(failures=[10, 10, 10]))
    bt.save(analysis, tmp_path / "a.json")
    bt.write_report(bt.load(tmp_path / "a.json"), tmp_path / "a.html", checksum="abc123")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page == bt.report_html(analysis, checksum="abc123")
    for words in ("What can still be said", "<img", "abc123", f"bathtub {bt.__version__}"):
        assert words in page


def test_a_report_replaces_no_file_but_a_page(tmp_path):
    (data := tmp_path / "lives.csv").write_text("time\n1\n")
    with pytest.raises(bt.DataError, match="not a web page"):
        bt.write_report(analyses.without_model(), data)
    assert data.read_text() == "time\n1\n"
    with pytest.raises(bt.DataError, match=r"bathtub\.analyze"):
        bt.report_html(bt.Weibull(scale=1, shape=1))


def test_the_table_of_shares_sets_the_model_beside_the_counts():
    fit = bt.fit(bt.LifeData(failures=LIVES), "weibull")
    law = stats.weibull_min(fit.model.shape, scale=fit.model.scale)
    rows = share_rows(fit, 0.95, 0)
    assert len(rows) >= 2
    for age, (model, _), (observed, _) in rows:
        assert float(model[:-1]) == pytest.approx(100 * law.cdf(float(age)), abs=0.51)
        assert float(observed[:-1]) == pytest.approx(100 * np.mean(float(age) >= LIVES), abs=0.51)


def test_with_inspections_the_table_keeps_to_their_ages():
    data = bt.LifeData.from_intervals(LIVES // 35 * 35, LIVES // 35 * 35 + 35)
    assert {float(row.age) % 35 for row in share_rows(bt.fit(data, "weibull"), 0.95, 0)} == {0}


def test_a_life_far_beyond_the_data_gets_no_number():
    data = bt.LifeData.from_times([1, 30, 200, 700, 1000], [1, 1, 1, 1, 0], [1, 1, 1, 1, 20_000])
    first, *_ = rows = figure_rows(bt.analyze(data, families="weibull"))
    assert (first.label, first.value) == ("Mean, B1, B10, median", "unknown")
    assert re.fullmatch(
        r"0\.020?%", next(r.value for r in rows if r.label == "Failed by age 1,000")
    )
