"""The choices that, with the data and the models, determine a run's numbers."""

from dataclasses import dataclass

from sdfbench.data.panel import Panel
from sdfbench.data.sample import Sample
from sdfbench.seeds import derive_seed
from sdfbench.stats.resampling import Bootstrap, Scheme


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to resample. With `full_refit`, every draw re-estimates first stages too."""

    draws: int = 1000
    seed: int = 0
    bootstrap: Scheme = "circular"
    block_length: int | None = None
    full_refit: bool = False

    def __post_init__(self) -> None:
        self.resampling()  # Refuses bad values before any work starts.

    def resampling(self) -> Bootstrap:
        """Return the draws, which all models share."""
        seed = derive_seed(self.seed, "draws")
        return Bootstrap(self.draws, seed, self.bootstrap, self.block_length)


@dataclass(frozen=True, eq=False)
class Selection:
    """The data of one board. It is far smaller than its `Sample`, so this is what workers get."""

    panel: Panel
    assets: str | None = None
    start: str | None = None
    end: str | None = None
    conditional: bool = False

    def sample(self) -> Sample:
        return Sample(self.panel, self.assets, self.start, self.end, conditional=self.conditional)


def identity(sample: Sample, panel: Panel) -> list[object]:
    """List everything about the data that can change a result, for a cache key."""
    return [
        *(sample.data_hash, sample.dataset, sample.assets, sample.asset_names, len(sample)),
        *(sample.conditional, sample.excess, sample.frequency, sample.scaling, sample.instruments),
        *(list(panel.look_ahead), list(panel.notes)),
    ]
