from pathlib import Path

from sdfbench import LinearModel


class Entry(LinearModel):
    """Linear in the market and momentum. Replace it with your model."""

    name = Path(__file__).parent.name
    factors = ("mkt_rf", "mom")
