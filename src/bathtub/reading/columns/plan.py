"""The roles given so far, and the columns still without one."""

from bathtub.errors import DataError
from bathtub.messages.options import ambiguous, flag, option
from bathtub.messages.text import joined
from bathtub.reading.columns.profiles import COVARIATE, Profile, named_columns
from bathtub.reading.columns.status import code_of
from bathtub.reading.language.names import Column
from bathtub.reading.options import COLUMN_OPTIONS
from bathtub.reading.rows.cells import Cells

# One column can say both whether and how a unit failed, and anything can define groups.
_SHARING = ("group", "cause", "covariates")
_MOST_LOOKED_AT = 200
FLAGS = frozenset({"0", "1", ""})


class Plan:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.roles, self._ignored = named_columns(cells.columns, cells.options)
        self.profiles = [Profile(column, cells.sample[column.key]) for column in cells.columns]
        taken: dict[Column, str] = dict.fromkeys(self._ignored, "ignore")
        for name, column in self.roles.items():
            role = "covariates" if name.startswith(COVARIATE) else name
            earlier = taken.get(column) if role in _SHARING else taken.setdefault(column, role)
            if earlier not in (None, role) and (role not in _SHARING or earlier == "ignore"):
                raise DataError(
                    f"Both {flag(earlier or '')} and {flag(role)} name {column}. Remove one."
                )

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def has_any(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def __getitem__(self, role: str) -> Column:
        return self.roles[role]

    def get(self, role: str) -> Column | None:
        return self.roles.get(role)

    def profile(self, role: str) -> Profile:
        return self.profiles[self.roles[role].index]

    @property
    def unused(self) -> list[Profile]:
        used = {column.index for column in self.roles.values()}
        return [profile for profile in self.profiles if profile.column.index not in used]

    @property
    def not_ignored(self) -> list[Profile]:
        return [profile for profile in self.unused if profile.column not in self._ignored]

    @property
    def free(self) -> list[Profile]:
        """The unused columns that may still get a role."""
        kept = set(self.cells.frame.columns)
        return [profile for profile in self.not_ignored if profile.column.key in kept]

    def of_kind(self, *kinds: str) -> list[Profile]:
        return [profile for profile in self.free if profile.kind in kinds]

    def codes(self, profile: Profile) -> set[str]:
        """The values of the whole column, as its first rows may all be alike."""
        if len(profile.codes) > 20:
            return profile.codes
        return set(map(code_of, self.cells.distinct(profile.column)[:_MOST_LOOKED_AT]))

    def holds_amounts(self, profile: Profile) -> bool:
        return profile.is_numeric and not self.codes(profile) <= FLAGS

    def give(self, role: str, profile: Profile) -> None:
        self.roles[role] = profile.column

    def rename(self, role: str, new_role: str) -> None:
        self.roles[new_role] = self.roles.pop(role)

    def give_only(
        self, role: str, candidates: list[Profile], meaning: str, *other_readings: tuple[str, str]
    ) -> None:
        """Give the role to the one candidate, if any. Between several, ask."""
        if len(candidates) > 1:
            columns = [profile.column for profile in candidates]
            raise ambiguous(
                f"Each of {joined(map(str, columns))} could be {meaning}.",
                *((f"it is {c}", self._choosing(role, c, columns)) for c in columns[:12]),
                *other_readings,
            )
        if candidates:
            self.give(role, candidates[0])

    def reference(self, column: Column) -> str | int:
        """How an option names a column, which may share its name with another."""
        twins = sum(other.name == column.name for other in self.cells.columns) > 1
        return column.index + 1 if twins else column.reference

    def _choosing(self, role: str, chosen: Column, rivals: list[Column]) -> str:
        if role in COLUMN_OPTIONS:
            return option(**{role: self.reference(chosen)})
        return option(ignore=[self.reference(column) for column in rivals if column != chosen])
