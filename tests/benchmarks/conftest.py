"""Time each job beside its peer, and print the ratios of their medians."""

import pytest

_RATIOS = {}


@pytest.fixture
def compare(benchmark):
    """Time one side of a job. `target` is the least wanted ratio of the peer's time to ours."""

    def run(job, side, ours, peer, target, rounds=(20, 5), ceiling=False):
        benchmark.group = job
        function, count = (ours, rounds[0]) if side == "ours" else (peer, rounds[1])
        benchmark.pedantic(function, rounds=count)
        if benchmark.stats:
            times = _RATIOS.setdefault(job, {"target": target, "ceiling": ceiling})
            times[side] = benchmark.stats.stats.median

    return run


@pytest.fixture
def record():
    """Enter the seconds of a job that a test has timed by itself."""

    def enter(job, ours, peer, target):
        _RATIOS[job] = {"ours": ours, "peer": peer, "target": target, "ceiling": False}

    return enter


@pytest.fixture(autouse=True)
def _real_workers(warm_workers, monkeypatch):
    monkeypatch.setattr("sdfbench.execution.launching.launch", warm_workers)


def pytest_generate_tests(metafunc):
    if "side" in metafunc.fixturenames:
        metafunc.parametrize("side", ["ours", "peer"])


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    from tabulate import tabulate

    for ceiling, headings in (
        (False, ["job", "ours", "peer"]),
        (True, ["ten times the", "1x", "10x"]),
    ):
        rows = []
        for job, times in _RATIOS.items():
            if times["ceiling"] == ceiling and times.keys() >= {"ours", "peer"}:
                ratio, target = times["peer"] / times["ours"], times["target"]
                met = ratio <= target if ceiling else ratio >= target
                seconds = (f"{1000 * times[side]:,.2f} ms" for side in ("ours", "peer"))
                rows.append(
                    [job, *seconds, f"{ratio:.2f}", f"{target:.3g}", "yes" if met else "NO"]
                )
        if rows:
            table = tabulate(
                rows, [*headings, "ratio", "target", "met"], "github", disable_numparse=True
            )
            terminalreporter.write_line(f"\n{table}")
