"""Files and data frames to `LifeData`."""

from bathtub.reading.reader import read

__all__ = ["read"]
