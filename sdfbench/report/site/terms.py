"""The words of a standing, each defined once for every page that uses it."""

from sdfbench.report.document import Terms
from sdfbench.report.standings import STATISTICS

COLUMNS = {column.heading.capitalize(): column.meaning for column in STATISTICS}
_MEANINGS = COLUMNS | {
    "Leader": "The best built-in economic model that is not weak. An economic model is one whose "
    "factors come from a theory or a published sort.",
    "Weak": "Its factors may be unrelated to the assets, so its score may be luck.",
    "Statistical rival": "A model built from the test assets themselves. It shows what there is to "
    "find, and never leads.",
    "Self-reported": "Its code or its data are an entrant's own. Only later data can show that it "
    "was not mined from these returns.",
    "Board": "A classical table on part of a track's assets. It fits each model anew, and ranks by "
    "the Hansen-Jagannathan (HJ) distance, the largest pricing error that the model leaves.",
}


def terms(*names: str) -> Terms:
    return Terms([(name, _MEANINGS[name]) for name in names])


def meaning(heading: str) -> str:
    """Return the definition of a column's heading, if it has one."""
    return _MEANINGS.get(heading.capitalize(), "")
