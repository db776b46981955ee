"""The flags that a row can carry. A code, once released, keeps its meaning."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """`mark` stands for the flag in a table. A row with a flag that `excludes` beats no one."""

    code: str
    mark: str
    name: str
    meaning: str
    excludes: bool = False


LOOK_AHEAD = Flag(
    "look-ahead", "L", "looks ahead", "A period's SDF depends on later periods.", excludes=True
)
BY_CONSTRUCTION = Flag(
    "fits-by-construction",
    "F",
    "fits by construction",
    "Its distance is far below what sampling noise leaves even a true model.",
    excludes=True,
)
ONE_PERIOD = Flag(
    "one-period",
    "S",
    "rests on one spike",
    "A single period sets its distance, so no test on it is valid.",
    excludes=True,
)
DISOWNED = Flag(
    "do-not-rank",
    "D",
    "not to be ranked",
    "The model itself warns that its distance is not to be trusted.",
    excludes=True,
)
IGNORES_WEIGHTS = Flag(
    "ignores-weights",
    "I",
    "ignores the weights",
    "Its fit depends on periods of zero weight, so none can be held out.",
    excludes=True,
)
TOO_GOOD = Flag(
    "too-good",
    "G",
    "too good",
    "It is self-reported and outscores every statistical rival, as a mined series would.",
)
READS_ASSETS = Flag(
    "reads-test-assets",
    "r",
    "reads the test assets",
    "Its SDF is built from the returns it prices.",
)
WEAK_FACTOR = Flag(
    "weak-factor",
    "w",
    "weak factor",
    "A factor may be unrelated to the assets, which makes estimates and tests unreliable.",
)
FEW_PERIODS = Flag(
    "few-periods", "p", "few periods", "One period in a hundred gives over half its variance."
)
ON_BOUND = Flag("on-bound", "b", "on a bound", "An estimate is on a bound.")
WRONG_MEAN = Flag(
    "wrong-mean", "m", "wrong mean", "It misprices the average asset by more than 5%."
)
UNCOUNTED = Flag(
    "unknown-parameters",
    "u",
    "unknown parameters",
    "It does not say what was fitted, so its penalty may be too small.",
)
LATER_DATA = Flag(
    "look-ahead-column",
    "*",
    "full-sample series",
    "It reads a series, such as cay, that was built with later data.",
)
TIMING = Flag(
    "shifted-timing", "t", "shifted timing", "A timing convention moves a series by one period."
)

FLAGS = {
    flag.code: flag
    for flag in (
        *(LOOK_AHEAD, IGNORES_WEIGHTS, BY_CONSTRUCTION, ONE_PERIOD, DISOWNED, TOO_GOOD),
        *(
            READS_ASSETS,
            WEAK_FACTOR,
            FEW_PERIODS,
            ON_BOUND,
            WRONG_MEAN,
            UNCOUNTED,
            LATER_DATA,
            TIMING,
        ),
    )
}
EXCLUDING = {code for code, flag in FLAGS.items() if flag.excludes}
