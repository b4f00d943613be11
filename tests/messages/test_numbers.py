import math

import pytest
from hypothesis import given, strategies as st

from bathtub.messages import numbers


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        ((45.686, 36.9, 54.8), "46 (37 to 55)"),
        ((84.9078, 84.12, 85.61), "84.9 (84.1 to 85.6)"),
        ((10447.6, 3512, 321456), "10,000 (3,500 to 320,000)"),
        ((1.0e-4, 7.81e-5, 1.243e-4), "1.00e-4 (7.8e-5 to 1.24e-4)"),
        ((3210, 1790, math.inf), "3,200 (1,800 or more)"),
        ((2.5, 0, math.inf), "2.5 (any value)"),
        ((999.97,), "1,000"),
    ],
)
def test_a_figure_has_the_digits_that_its_interval_deserves(figure, text):
    assert numbers.figure(*figure) == text


@given(st.floats(1e-30, 1e30), st.floats(1e-4, 0.9), st.floats(1e-4, 0.9))
def test_rounding_moves_a_figure_by_little_of_its_interval(value, below, above):
    exact = value, value * (1 - below), value * (1 + above)
    shown = [float(text.replace(",", "")) for text in numbers.rounded(*exact)]
    assert shown == pytest.approx(exact, rel=0, abs=0.15 * (exact[2] - exact[1]))


@given(st.floats(1e-30, 1e30))
def test_a_lower_bound_is_never_rounded_up(value):
    assert 0.9 * value <= float(numbers.at_least(value).replace(",", "")) <= value * (1 + 1e-11)


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [numbers.percent(share) for share in (0.999957, 3e-6)] == ["99.9957%", "0.00030%"]
    assert "100" not in numbers.percent(0.9996, 0.9, 0.99999)
    assert numbers.percent(1e-40, 1e-60, 0.043) == "under 0.0001% (under 0.0001% to 4.3%)"


def test_an_age_from_the_data_keeps_its_whole_digits():
    ages = (274512, 26.277912, 0.5)
    assert [numbers.observed(age, "h") for age in ages] == ["274,512 h", "26.28 h", "0.5 h"]
