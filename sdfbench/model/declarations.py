"""Read a model's family, lead and timing. A plugin may use those names for things of its own."""

from dataclasses import dataclass
from numbers import Integral

from sdfbench.data.sample import Sample
from sdfbench.model.contract import Model


@dataclass(frozen=True)
class LookAhead:
    """How far a model reads into the future.

    Attributes:
        lead: The later periods that it declares or reads, beyond its timing convention.
        timing_shift: One if a timing convention dates a series a period earlier.
        undeclared: How many of the `lead` periods it did not declare.
    """

    lead: int
    timing_shift: int
    undeclared: int

    @property
    def sentence(self) -> str:
        periods = "period" if self.lead == 1 else "periods"
        how = "without declaring it" if self.undeclared else "by design"
        return f"It reads {self.lead} later {periods}, {how}."


def look_ahead_of(model: Model, sample: Sample) -> LookAhead:
    """Compare what a model declares with what it has read so far from `sample` and its offspring.

    A `lead` that is a number in the class body always counts. An option, a property or an
    instance's attribute of that name counts only if the model does read later rows.
    """
    read = max(sample.leads_read.values(), default=0)
    declared = _count(getattr(model if read else type(model), "lead", 0))
    shift = int(read > 0 and _count(model.timing_shift) > 0)
    lead = max(declared, read - shift)
    return LookAhead(lead, shift, lead - declared)


def family_of(model: Model) -> str:
    """Return the model's family. An option, or anything but text, of that name is not one."""
    family: object = model.family
    is_text = isinstance(family, str) and "family" not in model.declared_options()
    return str(family) if is_text and family else Model.family


def _count(value: object) -> int:
    return max(int(value), 0) if isinstance(value, Integral) else 0
