"""A policy, and the tables on which it is priced and projected."""

from dataclasses import astuple, dataclass, field

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.behaviour import Behaviour
from xlfuncs.errors import require


@dataclass(frozen=True, kw_only=True)
class Loadings:
    """Expense loadings; the defaults are Table 1 of Ouh and Kim (2018)."""

    acquisition_face: float = 0.01  # of the face amount, once
    acquisition_premium: float = 1.0  # of the annual net premium of a 20-pay policy, once
    maintenance_face: float = 0.001  # of the face amount, each year while premiums are paid
    maintenance_premium: float = 0.08  # of each gross premium
    maintenance_paid_up: float = 0.0006  # of the face amount, each year afterwards
    collection: float = 0.025  # of each gross premium

    def __post_init__(self) -> None:
        require(min(astuple(self)) >= 0, "loadings must be 0 or more.")
        require(self.on_premium < 1, "maintenance_premium and collection must add up to less than 100%.")

    @property
    def on_premium(self) -> float:
        return self.maintenance_premium + self.collection


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A new interest-sensitive whole life policy with monthly premiums. Rates are annually compounded."""

    sex: str
    age: int
    face: float
    premium_years: int
    pricing_rate: float
    floor_rate: float
    crediting_ratio: float = 1.0
    count: float = 1.0
    loadings: Loadings = field(default_factory=Loadings)
    behaviour: Behaviour = field(default_factory=Behaviour)

    def __post_init__(self) -> None:
        require(self.sex in ("male", "female"), "sex must be male or female.")
        require(self.face > 0, "face must be above 0.")
        require(self.premium_years >= 1, "premium_years must be 1 or more.")
        require(min(self.pricing_rate, self.floor_rate) > -1, "rates must be above -100%.")
        require(min(self.count, self.crediting_ratio) >= 0, "count and crediting_ratio must be 0 or more.")
        require(
            self.pricing_rate > 0 or not self.behaviour.withdrawal.startswith("gap"),
            "the gap models measure the gap as a share of pricing_rate, which must be above 0 for them.",
        )


@dataclass(frozen=True, kw_only=True)
class Basis:
    """Annual rates. Mortality is by age from `first_age`; everyone dies at a column's last age.

    `lapse` and `mortality_ae` (actual over table mortality) are by policy year; the last holds for later years.
    """

    first_age: int
    male: tuple[float, ...]
    female: tuple[float, ...]
    lapse: tuple[float, ...]
    mortality_ae: tuple[float, ...]

    def __post_init__(self) -> None:
        rates = (*self.male, *self.female, *self.lapse)
        require(all(0 <= rate <= 1 for rate in rates), "mortality and lapse rates must be between 0 and 1.")
        require(self.lapse and self.mortality_ae, "lapse and mortality_ae need at least one year.")
        require(min(self.mortality_ae) >= 0, "mortality_ae must be 0 or more.")

    def mortality(self, policy: Policy) -> Floats:
        """The annual table rate in each policy month. The last month, the first of the last age, has 1."""
        column = self.male if policy.sex == "male" else self.female
        require(column, f"the mortality table has no {policy.sex} rates. Add that column.")
        years = column.index(1.0) if 1.0 in column else len(column) - 1
        require(
            0 <= policy.age - self.first_age < years,
            f"age {policy.age} is outside the mortality table, which covers {policy.sex} issue ages "
            f"{self.first_age} to {self.first_age + years - 1}.",
        )
        return np.append(np.repeat(column[policy.age - self.first_age : years], 12), 1.0)


def by_month(yearly: tuple[float, ...], months: int) -> Floats:
    return np.array(yearly, dtype=float).take(np.arange(months) // 12, mode="clip")


def monthly_probability(annual: Floats) -> Floats:
    return np.asarray(1 - (1 - np.minimum(annual, 1.0)) ** (1 / 12))
