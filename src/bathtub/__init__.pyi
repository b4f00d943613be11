"""The public names. This stub is also what the package reads to load them on first use."""

from . import families as families
from ._version import __version__ as __version__
from .data import LifeData as LifeData, datasets as datasets
from .data.measurements import Measurements as Measurements
from .data.repair_data import RepairData as RepairData
from .decisions import (
    burn_in as burn_in,
    plan as plan,
    repairs as repairs,
    replacement as replacement,
    warranty as warranty,
)
from .decisions.forecast import forecast as forecast
from .decisions.results import (
    BurnIn as BurnIn,
    Curve as Curve,
    Forecast as Forecast,
    Period as Period,
    Replacement as Replacement,
    Timing as Timing,
    UsefulLife as UsefulLife,
    WarrantyCost as WarrantyCost,
)
from .decisions.stress_burn_in import StressBurnIn as StressBurnIn
from .decisions.useful_life import useful_life as useful_life
from .errors import (
    AmbiguityError as AmbiguityError,
    BathtubError as BathtubError,
    DataError as DataError,
    FitError as FitError,
)
from .families import (
    AdditiveBurr as AdditiveBurr,
    AdditiveWeibull as AdditiveWeibull,
    Beta as Beta,
    Chen as Chen,
    CommonScaleAdditiveWeibull as CommonScaleAdditiveWeibull,
    DefectiveWearout as DefectiveWearout,
    Dtm as Dtm,
    Exponential as Exponential,
    ExponentiatedNH as ExponentiatedNH,
    ExponentiatedWeibull as ExponentiatedWeibull,
    Family as Family,
    FiniteSupport as FiniteSupport,
    Fire as Fire,
    Fire3 as Fire3,
    Gamma as Gamma,
    Gumbel as Gumbel,
    Hjorth as Hjorth,
    LimitedFailure as LimitedFailure,
    Loglogistic as Loglogistic,
    Lognormal as Lognormal,
    Model as Model,
    ModifiedWeibull as ModifiedWeibull,
    NewModifiedWeibull as NewModifiedWeibull,
    Normal as Normal,
    ReciprocalAdditiveWeibull as ReciprocalAdditiveWeibull,
    ReducedAdditiveWeibull as ReducedAdditiveWeibull,
    ThreePhase as ThreePhase,
    Weibull as Weibull,
    Weibull3 as Weibull3,
    WeibullExtension as WeibullExtension,
    WeibullMixture as WeibullMixture,
    parameter as parameter,
    register as register,
)
from .inference.causes import CauseFits as CauseFits, fit_causes as fit_causes
from .inference.classical.bias import (
    BiasCorrectedFit as BiasCorrectedFit,
    fit_bias_corrected as fit_bias_corrected,
)
from .inference.classical.rank_regression import (
    RankRegression as RankRegression,
    fit_rank_regression as fit_rank_regression,
)
from .inference.classical.shape_prior import PriorFit as PriorFit, fit_with_prior as fit_with_prior
from .inference.degradation.lives import (
    Degradation as Degradation,
    UnitPath as UnitPath,
    fit_degradation as fit_degradation,
)
from .inference.fit import Fit as Fit
from .inference.fitter import fit as fit
from .inference.flexible.estimate import (
    FlexibleEstimate as FlexibleEstimate,
    estimate_hazard as estimate_hazard,
)
from .inference.goodness_of_fit import (
    GoodnessOfFit as GoodnessOfFit,
    goodness_of_fit as goodness_of_fit,
)
from .inference.graphical import GraphicalFit as GraphicalFit, fit_graphical as fit_graphical
from .inference.likelihood_ratio import (
    LikelihoodRatioTest as LikelihoodRatioTest,
    likelihood_ratio_test as likelihood_ratio_test,
)
from .inference.regression.coefficients import Coefficient as Coefficient
from .inference.regression.condition_fit import ConditionFit as ConditionFit
from .inference.regression.conditions import Extrapolation as Extrapolation
from .inference.regression.fit import RegressionFit as RegressionFit
from .inference.regression.fitter import fit_regression as fit_regression
from .inference.regression.model import RegressionModel as RegressionModel
from .inference.repairs.fit import RepairFit as RepairFit
from .inference.repairs.fitter import fit_repairs as fit_repairs
from .inference.weibayes import Weibayes as Weibayes, weibayes as weibayes
from .models.estimate import Estimate as Estimate
from .models.interval import Interval as Interval
from .models.systems import (
    System as System,
    k_out_of_n as k_out_of_n,
    parallel as parallel,
    series as series,
)
from .nonparametric.hazard import (
    HazardEstimate as HazardEstimate,
    empirical_hazard as empirical_hazard,
)
from .nonparametric.positions import plotting_positions as plotting_positions
from .nonparametric.repairs.mean_cumulative import (
    MeanCumulative as MeanCumulative,
    MeanCumulativeDifference as MeanCumulativeDifference,
    mcf as mcf,
    mcf_difference as mcf_difference,
)
from .nonparametric.repairs.verdict import (
    RepairVerdict as RepairVerdict,
    diagnose_repairs as diagnose_repairs,
)
from .nonparametric.survival import (
    StepEstimate as StepEstimate,
    empirical_survival as empirical_survival,
    kaplan_meier as kaplan_meier,
    nelson_aalen as nelson_aalen,
    turnbull as turnbull,
)
from .nonparametric.total_time import (
    TTTCurve as TTTCurve,
    TTTTest as TTTTest,
    ttt as ttt,
    ttt_test as ttt_test,
)
from .nonparametric.verdict import Verdict as Verdict, diagnose as diagnose
from .reading import read as read
from .reading.findings import NotLivesError as NotLivesError
from .reading.measurements import read_measurements as read_measurements
from .reading.repairs.reader import read_repairs as read_repairs
from .reporting import plots as plots
from .reporting.report import report_html as report_html, write_report as write_report
from .selection.ranking import Ranking as Ranking, compare as compare
from .storage.saving import load as load, save as save
from .storage.tables import write_table as write_table
from .workflow.analyzer import analyze as analyze
from .workflow.forecasts.backtest import Backtest as Backtest, backtest as backtest
from .workflow.groups.analyzer import analyze_groups as analyze_groups
from .workflow.groups.fits import GroupFits as GroupFits, fit_groups as fit_groups
from .workflow.groups.result import GroupAnalysis as GroupAnalysis
from .workflow.repairs.analyzer import analyze_repairs as analyze_repairs
from .workflow.repairs.result import RepairAnalysis as RepairAnalysis
from .workflow.result import Analysis as Analysis
from .workflow.single_fit.life_table import LifeTable as LifeTable, life_table as life_table
from .workflow.stress.analyzer import analyze_stress as analyze_stress
from .workflow.stress.result import StressAnalysis as StressAnalysis
