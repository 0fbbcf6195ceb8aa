"""The cost of a guaranteed minimum surrender benefit on whole life insurance (Ouh and Kim 2018)."""

from xlfuncs.core.guarantee.behaviour import Behaviour
from xlfuncs.core.guarantee.hull_white import HullWhite
from xlfuncs.core.guarantee.policy import Basis, Loadings, Policy
from xlfuncs.core.guarantee.pricing import Pricing, price
from xlfuncs.core.guarantee.sampling import Sampling
from xlfuncs.core.guarantee.valuation import Accounts, Valuation, mean_accounts, value_guarantees

__all__ = [
    "Accounts",
    "Basis",
    "Behaviour",
    "HullWhite",
    "Loadings",
    "Policy",
    "Pricing",
    "Sampling",
    "Valuation",
    "mean_accounts",
    "price",
    "value_guarantees",
]
