"""The choices that, with the data and the models, determine a run's numbers."""

from dataclasses import dataclass

from sdfbench.options import Draws
from sdfbench.seeds import derive_seed
from sdfbench.stats.resampling import Bootstrap


@dataclass(frozen=True, kw_only=True)
class Settings(Draws):
    """The options for the draws, once they have been checked."""

    def __post_init__(self) -> None:
        self.resampling()  # Refuses bad values before any work starts.

    def resampling(self) -> Bootstrap:
        """Return the draws, which all models share."""
        seed = derive_seed(self.seed, "draws")
        return Bootstrap(self.draws, seed, self.bootstrap, self.block_length)
