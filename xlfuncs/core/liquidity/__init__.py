"""The liquidity premium in corporate spreads (Oh, Park and Choi 2016)."""

from xlfuncs.core.liquidity.premium import LiquidityPremium, liquidity_premium

__all__ = ["LiquidityPremium", "liquidity_premium"]
