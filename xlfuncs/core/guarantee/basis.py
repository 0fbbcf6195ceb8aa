"""The tables on which policies are priced and projected. All their rates are annual."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.policy import Policy
from xlfuncs.errors import InputError, require

# A sex, an issue age, and the rates that replace the ultimate ones in the first policy years.
Select = tuple[tuple[str, int, tuple[float, ...]], ...]


@dataclass(frozen=True)
class LifeTable:
    """Death rates by age from `first_age`. Everyone dies at a column's last age."""

    first_age: int
    male: tuple[float, ...]
    female: tuple[float, ...]
    select: Select = ()

    def __post_init__(self) -> None:
        rates = (*self.male, *self.female, *(rate for *_, rates in self.select for rate in rates))
        require(all(0 <= rate <= 1 for rate in rates), "mortality rates must be between 0 and 1.")

    def last_age(self, sex: str, age: int) -> int:
        """Refuses a life that the table does not cover."""
        require(getattr(self, sex), f"the mortality table has no {sex} rates. Add that column.")
        last_age = self.first_age + len(self._columns[sex])
        if not self.first_age <= age < last_age:
            raise InputError(
                f"age {age} is outside the mortality table, which covers {sex} issue ages "
                f"{self.first_age} to {last_age - 1}."
            )
        return last_age

    def rates(self, sex: str, age: int) -> Floats:
        """By policy year, for the years before the last age."""
        ultimate = self._columns[sex][age - self.first_age :]
        if select := self._select.get((sex, age)):
            return np.append(select[: len(ultimate)], ultimate[len(select) :])
        return ultimate

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        columns = {"male": self.male, "female": self.female}
        return {sex: np.array(rates[: rates.index(1.0) if 1.0 in rates else -1]) for sex, rates in columns.items()}

    @cached_property
    def _select(self) -> dict[tuple[str, int], tuple[float, ...]]:
        return {(sex, age): rates for sex, age, rates in self.select}


@dataclass(frozen=True)
class Experience:
    """`lapse` and `mortality_ae` (actual over table mortality) by policy year. The last holds for later years."""

    lapse: tuple[float, ...]
    mortality_ae: tuple[float, ...]

    def __post_init__(self) -> None:
        require(self.lapse and self.mortality_ae, "lapse and mortality_ae need at least one year.")
        require(all(0 <= rate <= 1 for rate in self.lapse), "lapse rates must be between 0 and 1.")
        require(min(self.mortality_ae) >= 0, "mortality_ae must be 0 or more.")


class _Life(NamedTuple):
    """What policies of one sex, age, cohort and product share: a month's probabilities, by policy year."""

    last_age: int
    table_deaths: Floats
    deaths: Floats
    lapses: Floats


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The fields of a `LifeTable` and an `Experience`, and by name those of other `cohorts` and `products`.

    A product that is not listed takes the basis's own experience, which may be empty if all are listed.
    `mortality_ae` multiplies the table of `actual_cohort`, or else the one that the policy was priced on.
    """

    first_age: int
    male: tuple[float, ...]
    female: tuple[float, ...]
    lapse: tuple[float, ...]
    mortality_ae: tuple[float, ...]
    select: Select = ()
    cohorts: tuple[tuple[str, LifeTable], ...] = ()
    products: tuple[tuple[str, Experience], ...] = ()
    actual_cohort: str | None = None

    def __post_init__(self) -> None:
        require(self._experience, "lapse and mortality_ae need at least one year.")
        self._table(self.actual_cohort or "")

    def last_age(self, sex: str, age: int, cohort: str = "") -> int:
        """Of the table that such a life is priced on."""
        return self._table(cohort).last_age(sex, age)

    def months_left(self, policy: Policy) -> int:
        """To the end of the first month of the last age. Refuses a policy that the tables do not cover."""
        last_age = self._life(policy).last_age
        if 12 * policy.age + policy.premium_months > 12 * last_age:
            raise InputError(
                f"premium_years: {policy.premium_years} years from age {policy.age} run past the mortality table. "
                f"Use {last_age - policy.age} or fewer."
            )
        months = 12 * (last_age - policy.age) + 1 - policy.months_in_force
        if months <= 0:
            raise InputError(
                f"duration: {policy.duration:g} years from issue age {policy.age} run past the mortality table. "
                "It is in years."
            )
        return months

    def table_deaths(self, policy: Policy) -> Floats:
        """The table's probability in each month from issue, with 1 in the last."""
        return _by_month(self._covered(policy).table_deaths)

    def deaths(self, policy: Policy) -> Floats:
        """The same, of actual mortality."""
        return _by_month(self._covered(policy).deaths)

    def lapses(self, policy: Policy) -> Floats:
        """The base probability in each month from issue."""
        lapses = _by_month(self._covered(policy).lapses)
        if policy.behaviour.paid_up_lapse is not None:
            lapses[policy.premium_months // 12 * 12 :] = monthly_probability(np.array([policy.behaviour.paid_up_lapse]))
        return lapses

    def _covered(self, policy: Policy) -> _Life:
        self.months_left(policy)
        return self._life(policy)

    def _life(self, policy: Policy) -> _Life:
        sex, age, cohort, _ = key = policy.sex, policy.age, policy.cohort, policy.product
        if key not in self._lives:
            last_age, experience = self.last_age(sex, age, cohort), self._experience_of(policy)
            actual = table = self._table(cohort).rates(sex, age)
            if self.actual_cohort is not None:
                self.last_age(sex, age, self.actual_cohort)
                actual = _extended(self._table(self.actual_cohort).rates(sex, age), len(table))
            actual = actual * _extended(experience.mortality_ae, len(table))
            annual = np.append(table, 1.0), np.append(actual, 1.0), _extended(experience.lapse, len(table) + 1)
            self._lives[key] = _Life(last_age, *map(monthly_probability, annual))
        return self._lives[key]

    def _table(self, cohort: str) -> LifeTable:
        if cohort not in self._tables:
            raise InputError(f'there is no mortality table for the cohort "{cohort}".')
        return self._tables[cohort]

    def _experience_of(self, policy: Policy) -> Experience:
        if experience := self._experience.get(policy.product) or self._experience.get(""):
            return experience
        raise InputError(f'there is no experience for the product "{policy.product}".')

    @cached_property
    def _lives(self) -> dict[tuple[str, int, str, str], _Life]:
        return {}

    @cached_property
    def _tables(self) -> dict[str, LifeTable]:
        return {"": LifeTable(self.first_age, self.male, self.female, self.select), **dict(self.cohorts)}

    @cached_property
    def _experience(self) -> dict[str, Experience]:
        own = {"": Experience(self.lapse, self.mortality_ae)} if self.lapse or self.mortality_ae else {}
        return own | dict(self.products)


def monthly_probability(annual: Floats) -> Floats:
    return np.asarray(1 - (1 - np.minimum(annual, 1.0)) ** (1 / 12))


def _by_month(by_year: Floats) -> Floats:
    """The last year has one month."""
    return by_year.repeat(12)[:-11]


def _extended(values: Floats | tuple[float, ...], length: int) -> Floats:
    """Cut to the length, or with the last value repeated."""
    return np.array(values, dtype=float).take(np.arange(length), mode="clip")
