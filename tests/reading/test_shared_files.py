import pytest

from bathtub.reading import read
from tests.reading.shorthand import lives, refusal, rows_for
from tests.support.shared import CORPUS, SHARED, corpus, needs_shared

pytestmark = needs_shared
FILES = SHARED / "files"


@pytest.mark.parametrize(
    ("name", "options", "units", "failures"),
    [
        ("EXA1.csv", {}, 127, 123),
        ("LEDLife.csv", {}, 180, 163),
        ("daTEST.csv", {"survivors": FILES / "dasuspendedTEST.csv"}, 1762, 3),
        ("falhas.csv", {"failed": 0}, 15, 12),
        ("falhas_bombas.csv", {}, 10, 8),
        ("WeibullDataSet.csv", {}, 10_000, 10_000),
        ("data1.csv", {}, 23, 23),
        ("nevada.csv", {}, 390, 21),
    ],
)
def test_stated_reading(name, options, units, failures):
    data = read(FILES / name, **options)
    assert (data.n_units, data.n_failures) == (units, failures)


def test_stated_details():
    assert rows_for(read(FILES / "nevada.csv")) == lives("1x9 2x7 3x5 1+x146 2+x134 3+x89")
    assert read(FILES / "data1.csv").lower[[0, -1]].tolist() == [40, 50_470]
    assert read(FILES / "falhas_bombas.csv").oldest_age == 7800
    assert read(FILES / "WeibullDataSet.csv").is_interval.all()
    question = refusal(FILES / "falhas.csv")
    assert "--failed 0" in question
    assert "--failed 1" in question


def test_the_corpus():
    names = [path.relative_to(CORPUS).as_posix() for path in sorted(CORPUS.glob("*/*.csv"))]
    assert names
    assert [name for name in names if read(CORPUS / name) != corpus(name)] == []
