"""A model's own tables and charts, without the held-out periods that `fit` also scores."""

from sdfbench.exhibits import Chart, Table
from sdfbench.model.contract import Effort


def exhibits_of(model, sample, draws):
    found = list(model.fit(sample).exhibits(Effort(draws=draws)))
    return [[one for one in found if isinstance(one, kind)] for kind in (Table, Chart)]
