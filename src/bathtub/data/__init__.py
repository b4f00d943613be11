"""Life data as one value, and the bundled data sets."""

from bathtub.data import datasets
from bathtub.data.life_data import LifeData

__all__ = ["LifeData", "datasets"]
