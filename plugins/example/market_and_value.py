from sdfbench import LinearModel


class MarketAndValue(LinearModel):
    """Linear in the market and value factors."""

    name = "market-and-value"
    factors = ("mkt_rf", "hml")
    traded = True
