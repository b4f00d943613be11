"""The errors that the library raises. Each message gives the cause and the remedy."""


class BathtubError(Exception):
    """Base of every error raised on purpose."""


class DataError(BathtubError, ValueError):
    """The input is wrong or ambiguous."""


class FitError(BathtubError):
    """These data give no estimate for this family."""
