"""Outputs where the environment or the file's name would mislead."""

import os
import subprocess
import sys

import pytest

import bathtub as bt
from bathtub.storage import size_limits


@pytest.mark.parametrize("backend", ["module://absent_package.backend_inline", "absent"])
def test_a_backend_that_is_not_installed_stops_no_plot(backend, tmp_path):
    code = "import bathtub as bt; bt.plots.ttt(bt.datasets.load('wang')).figure.savefig('a.svg')"
    environment = os.environ | {"MPLBACKEND": backend}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


def test_a_report_is_not_passed_off_as_a_pdf(tmp_path):
    analysis = bt.analyze(bt.datasets.load("wang"), families=["weibull"])
    with pytest.raises(bt.DataError, match=r"End its name in \.html"):
        bt.write_report(analysis, tmp_path / "a.PDF")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("limit", ["JSON_BYTES", "VALUES", "LISTS"])
def test_what_is_too_large_to_load_is_not_saved_either(limit, tmp_path, monkeypatch):
    fit = bt.fit(bt.datasets.load("wang"), "weibull")
    bt.save(fit, tmp_path / "a.json")
    monkeypatch.setattr(size_limits, limit, 3)
    with pytest.raises(bt.DataError, match="limit of 3"):
        bt.load(tmp_path / "a.json")
    with pytest.raises(bt.DataError, match="limit of 3"):
        bt.save(fit, tmp_path / "b.json")
