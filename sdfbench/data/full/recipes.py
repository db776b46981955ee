"""What each full dataset is, beside what the publishers' files say that they give it."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from sdfbench.data.full import series
from sdfbench.data.publishers import FILES, bea, dickerson, french, french_regions, goyal, published
from sdfbench.data.publishers.published import AssetSet, PublishedFile
from sdfbench.periods import Frequency

_SIX = tuple(french.SIX.portfolios)
_REAL_COLUMNS = {
    "market": "Real gross return on the value-weighted market",
    "mkt_rf": "Real market return less the real one-month bill return",
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A full dataset as it is when every file is at hand.

    Attributes:
        needs: The files without which it cannot be built. It also needs some test assets.
        excess: It holds nominal excess returns, and not real gross ones.
        start, end: The default window; where None, that of the first asset set.
        core: Columns that the default window must cover, besides the default assets.
        own_sets, own_columns: Asset sets and descriptions beside those that its files bring.
        own_sources: The file behind each of `own_columns` that comes from just one.
    """

    name: str
    description: str
    frequency: Frequency
    make_frame: Callable[[series.Releases], pd.DataFrame]
    needs: tuple[PublishedFile, ...] = ()
    excess: bool = False
    start: str | None = None
    end: str | None = None
    scaling: str | None = None
    instruments: tuple[str, ...] = ()
    core: tuple[str, ...] = ()
    own_sets: tuple[AssetSet, ...] = ()
    own_columns: Mapping[str, str] = field(default_factory=dict)
    own_sources: Mapping[str, PublishedFile] = field(default_factory=dict)
    look_ahead: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def inputs(self) -> list[PublishedFile]:
        return [file for file in FILES if self.name in file.datasets]

    @property
    def asset_sets(self) -> list[AssetSet]:
        return [*self.own_sets, *(held for file in self.inputs for held in file.asset_sets)]

    @property
    def columns(self) -> dict[str, str]:
        """The description of every column."""
        returns, real = ("Excess return", "") if self.excess else ("Real gross return", ", real")
        columns: dict[str, str] = {}
        for file in reversed(self.inputs):
            columns |= {name: f"{returns} on {what}" for name, what in file.portfolios.items()}
            columns |= {name: what + real for name, what in file.factors.items()}
            columns |= file.series
        return {**columns, **self.own_columns}

    def lacks(self, files: Container[PublishedFile]) -> list[PublishedFile]:
        """List the files that it needs and that are not among `files`."""
        assets = [file for file in self.inputs if file.portfolios]
        needed = list(self.needs)
        if not any(file in files for file in assets) and set(assets).isdisjoint(needed):
            needed += assets
        return [file for file in needed if file not in files]


QUARTERLY = Recipe(
    name=published.QUARTERLY,
    description="French's portfolios and factors, BEA consumption and cay, by quarter",
    frequency="quarterly",
    make_frame=series.quarterly_frame,
    needs=(french.THREE_FACTORS, french.SIX, bea.ACCOUNTS, goyal.PREDICTORS),
    start="1953Q1",
    end="2019Q4",
    scaling="cay",
    instruments=("rrel", "spex"),
    core=("mkt_rf", "consumption_growth", "cay", "rrel", "spex"),
    own_sets=(AssetSet("six-bill", (*_SIX, "tbill")), AssetSet("six", _SIX)),
    own_columns={
        **_REAL_COLUMNS,
        "tbill": "Real gross return at last quarter's mean three-month bill rate",
        "inflation": "Gross growth of the Fisher price index of consumption",
        "cay": "Goyal's estimate of the log consumption-wealth ratio",
        "rrel": "Mean three-month bill rate less its four-quarter moving average",
        "yield_3m": "Three-month bill rate in the quarter's last month, in decimals a year",
    },
    own_sources=dict.fromkeys(("cay", "yield_3m"), goyal.PREDICTORS),
    look_ahead=("cay", "cay_lettau", "stockholder_growth", "recession"),
    notes=(
        "cay uses coefficients estimated on its whole sample. Goyal's and Lettau's estimates "
        "differ enough to change the distances of scaled models.",
        "SMB and HML come from the six portfolios' quarterly returns. The other long-short "
        "factors compound the monthly ones.",
    ),
)
MONTHLY = Recipe(
    name=published.MONTHLY,
    description="French's portfolios and factors, and Goyal's return predictors, by month",
    frequency="monthly",
    make_frame=series.monthly_frame,
    needs=(french.THREE_FACTORS, french.SIX, goyal.PREDICTORS),
    start="1947-01",
    end="2019-12",
    scaling="dividend_yield",
    instruments=("rrel", "spex"),
    core=("mkt_rf", "smb", "hml", "dividend_yield", "rrel", "spex"),
    own_sets=(AssetSet("six-bill", (*_SIX, "tbill")), AssetSet("market", ("market", "tbill"))),
    own_columns={
        **_REAL_COLUMNS,
        "tbill": "Real gross return on the one-month bill",
        "inflation": "Gross growth of the consumer price index, not seasonally adjusted",
        "rrel": "Three-month bill rate less its twelve-month moving average",
    },
)
ANOMALIES = Recipe(
    name=published.ANOMALIES,
    description="Long-short US stock anomalies and traded factors, by month",
    frequency="monthly",
    make_frame=series.excess_frame,
    needs=(french.THREE_FACTORS,),
    excess=True,
    notes=("The anomalies were chosen with hindsight, for their returns in much of this sample.",),
)
ASSET_CLASSES = Recipe(
    name=published.ASSET_CLASSES,
    description="Bonds, options and intermediary capital, by month",
    frequency="monthly",
    make_frame=series.excess_frame,
    excess=True,
    notes=("mkt_rf, smb, hml and the bill return are those in He, Kelly and Manela's file.",),
)
STOCKS_AND_BONDS = Recipe(
    name=published.STOCKS_AND_BONDS,
    description="US corporate bonds, stock anomalies and their factors, by month",
    frequency="monthly",
    make_frame=series.excess_frame,
    needs=(dickerson.STOCK_FACTORS,),
    excess=True,
    start="1986-01",
    end="2022-12",
    notes=("All factors but q_me and q_eg are those in Dickerson, Julliard and Mueller's files.",),
)
REGIONS = tuple(
    Recipe(
        name=name,
        description=f"French's portfolios and factors for {region.replace('_', ' ')}, by month",
        frequency="monthly",
        make_frame=partial(series.regional_frame, factors=french_regions.THREE_FACTORS[name]),
        needs=(french_regions.THREE_FACTORS[name],),
        excess=True,
        start="1990-11",
        end="2024-12",
        notes=("Returns are in US dollars, less the US bill's. The factors are the region's own.",),
    )
    for name, region in french_regions.STEMS.items()
)
RECIPES = (QUARTERLY, MONTHLY, ANOMALIES, ASSET_CLASSES, STOCKS_AND_BONDS, *REGIONS)
