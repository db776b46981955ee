"""The quarterly data, as the two papers that condition on cay use them."""

from dataclasses import replace

from sdfbench import Panel
from sdfbench.replication import Rerun

NOTE = (
    "The data are today's vintages of us-quarterly-full. The scaling variable is Lettau's cay if "
    "the dataset has it, and otherwise Goyal's."
)


def with_papers_cay(run: Rerun) -> Panel:
    panel = run.dataset("us-quarterly-full")
    return replace(panel, scaling="cay_lettau") if "cay_lettau" in panel.frame else panel
