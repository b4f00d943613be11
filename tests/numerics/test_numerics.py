import mpmath as mp
import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from bathtub.numerics import logspace
from bathtub.numerics.calculus import second_order
from bathtub.numerics.expression import symbol
from bathtub.numerics.newton import maximize, unpack
from bathtub.numerics.quadrature import integrate
from bathtub.numerics.roots import refine_minimum, solve_increasing
from bathtub.numerics.tape import Tape

U, V = symbol("u"), symbol("v")


def objective_of(formula):
    tape = Tape([U, V], second_order(formula, [U, V]))
    return lambda points, rows=None: np.array(np.broadcast_arrays(*tape(*points.T))).T


ROSENBROCK = objective_of(-(100 * (V - U**2) ** 2 + (1 - U) ** 2))


def test_derivatives_are_exact():
    point = np.array([-1.2, 0.7])
    value, gradient, information = unpack(ROSENBROCK(point[None]), 2)
    assert value[0] == pytest.approx(-rosen(point))
    assert gradient[0] == pytest.approx(-rosen_der(point))
    assert information[0] == pytest.approx(rosen_hess(point))


def test_each_row_of_a_batch_finds_the_peak_and_a_bad_start_stops_none():
    end = maximize(ROSENBROCK, np.array([[-1.2, 1], [3, -2], [np.nan, 0]]))
    assert end.points[:2] == pytest.approx(np.ones((2, 2)), abs=1e-6)
    assert (list(end.peak), end.value[2]) == ([True, True, False], -np.inf)


def test_a_ridge_is_followed_to_its_top_and_is_no_peak():
    end = maximize(objective_of(-np.exp(-U) - (V - 2 * U) ** 2), np.zeros((1, 2)))
    assert (end.value[0], end.peak[0]) == (pytest.approx(0, abs=1e-4), False)
    assert end.heading[0] == pytest.approx([1, 2], rel=1e-3)


def test_a_flat_valley_is_no_peak():
    starts = np.random.default_rng(0).normal(size=(50, 2))
    end = maximize(objective_of(-((np.exp(U) + np.exp(V) - 3) ** 2)), starts)
    assert end.value == pytest.approx(np.zeros(50), abs=1e-4)
    assert not end.peak.any()


@pytest.mark.parametrize("z", [-800.0, -36.0, -1.0, 0.0, 3.0, 6.0])
def test_log_space_functions_keep_their_digits(z):
    with mp.workdps(400), np.errstate(all="ignore"):
        expected = mp.log(1 - mp.exp(-mp.exp(z))), mp.log(1 + mp.exp(z))
        found = logspace.log1mexpexp(np.array(z)), logspace.softplus(np.array(z))
    assert found == pytest.approx([float(each) for each in expected], rel=1e-13, abs=0)


def test_quadrature_finds_a_cliff():
    cliffs = np.array([0.123456, 0.999])
    with np.errstate(over="ignore"):
        areas = integrate(
            lambda x, owner: 1 / (1 + np.exp((x - cliffs[owner, None]) * 1e7)),
            np.zeros(2),
            np.ones(2),
            np.arange(2),
            2,
        )
    assert areas == pytest.approx(cliffs, rel=1e-9)


def test_roots_and_minima():
    wanted = np.array([-0.999, 0.3])
    edges = np.full(2, 30.0)

    def miss(x, which):
        return np.tanh(x) - wanted[which], np.cosh(x) ** -2

    assert solve_increasing(miss, -edges, edges, edges) == pytest.approx(np.arctanh(wanted))
    assert refine_minimum(lambda x: np.exp(x) - 2 * x, -5, 5) == pytest.approx(np.log(2), abs=1e-8)
