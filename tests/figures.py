"""Spend less of the tests' time on the figures that every stored report has."""

import pytest


@pytest.fixture(scope="session", autouse=True)
def quick_figures():
    """Draw each chart once, and as a PDF only the first chart of each kind, since that is slow.

    Charts are of one kind if they have the same kinds of trace and the same unusual characters.
    A test that imports `to_files` by name gets the real one.
    """
    from sdfbench.report import figures

    to_files, svgs, pdfs = figures.to_files, {}, {}

    def quick(chart, kinds=("svg", "pdf")):
        text = repr(chart)
        unusual = frozenset(c for c in set(text) if c in "$\\&<" or not c.isascii())
        kind = frozenset(trace.kind for trace in chart.traces), bool(chart.categories), unusual
        if "pdf" in kinds and kind not in pdfs:
            files = to_files(chart)
            svgs[text], pdfs[kind] = files["svg"], files["pdf"]
        if text not in svgs:
            svgs[text] = to_files(chart, ["svg"])["svg"]
        return {name: svgs[text] if name == "svg" else pdfs[kind] for name in kinds}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figures, "to_files", quick)
        yield


@pytest.fixture
def drawn(monkeypatch):
    """The charts that pages ask for, none of which is drawn."""
    from sdfbench.report import figures

    asked = []
    monkeypatch.setattr(figures, "to_svg", lambda chart: asked.append(chart) or "")
    monkeypatch.setattr(figures, "to_files", lambda chart: {})
    return asked
