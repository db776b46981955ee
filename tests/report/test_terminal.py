"""How a table that is too wide is fitted to the terminal."""

import pytest

from sdfbench.exhibits import Table
from sdfbench.report.terminal import to_text


@pytest.mark.parametrize(
    ("name", "pieces"),
    [
        ("market-and-value-factors", ["market-and-value-factors"]),
        ("market-and-value-and-momentum-factors", ["market-and-value-and-momentum-", "factors"]),
    ],
)
def test_a_long_name_is_kept_whole_or_broken_at_a_hyphen(name, pieces):
    table = Table("", ["model", *["number"] * 10], [[name, *[1] * 10]])
    lines = to_text([table]).splitlines()
    assert max(map(len, lines)) <= 100
    assert [line.split()[0] for line in lines[2:]] == pieces
