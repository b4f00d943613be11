"""Life data analysis for failure rates that fall, flatten and rise."""

from bathtub._version import __version__
from bathtub.data import LifeData, datasets
from bathtub.errors import BathtubError, DataError, FitError

__all__ = ["BathtubError", "DataError", "FitError", "LifeData", "__version__", "datasets"]
