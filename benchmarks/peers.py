"""The other libraries' fits. Each takes ages and failure flags and gives its log-likelihood."""

from contextlib import redirect_stdout
from io import StringIO

import lifelines
import matplotlib
import numpy as np
import surpyval
from reliability import Fitters
from scipy import stats

matplotlib.use("Agg")

EVERYTHING_QUIETLY = {
    "print_results": False,
    "show_histogram_plot": False,
    "show_PP_plot": False,
    "show_probability_plot": False,
    "show_best_distribution_probability_plot": False,
}


def competing_risks(age, failed):
    fit = Fitters.Fit_Weibull_CR(
        failures=age[failed],
        right_censored=age[~failed],
        show_probability_plot=False,
        print_results=False,
    )
    return fit.loglik


def everything(age, failed):
    """The log-likelihood is that of the distribution which it calls best."""
    with redirect_stdout(StringIO()):
        fit = Fitters.Fit_Everything(
            failures=age[failed], right_censored=age[~failed], **EVERYTHING_QUIETLY
        )
    return fit.results["Log-likelihood"].iloc[0]


def surpyval_weibull(age, failed):
    return -surpyval.Weibull.fit(age, (~failed).astype(int)).neg_ll()


def surpyval_exponentiated(age, failed):
    return -surpyval.ExpoWeibull.fit(age, (~failed).astype(int)).neg_ll()


def lifelines_weibull(age, failed):
    return lifelines.WeibullFitter().fit(age, failed).log_likelihood_


def scipy_weibull(age, failed):
    return _scipy(stats.weibull_min, age, failed)


def scipy_exponentiated(age, failed):
    return _scipy(stats.exponweib, age, failed)


def _scipy(law, age, failed):
    if not np.all(failed):
        raise ValueError("SciPy is timed on complete samples only.")
    return -law.nnlf(law.fit(age, floc=0), age)


# A script, given a CSV file of ages and failure flags, and a folder for the pictures.
EVERYTHING_WITH_PLOTS = """
import sys
import matplotlib
matplotlib.use("agg")
import matplotlib.pyplot as plt
import numpy as np
from reliability.Fitters import Fit_Everything
age, failed = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
Fit_Everything(age[failed == 1], age[failed == 0], print_results=False)
for number in plt.get_fignums():
    plt.figure(number).savefig(f"{sys.argv[2]}/{number}.png")
"""
