import pytest
from market_and_value import MarketAndValue

import sdfbench
from sdfbench.testing import CHECKS


@pytest.mark.parametrize("check", CHECKS)
def test_contract(check):
    check(MarketAndValue(), sdfbench.load_dataset("us-quarterly"))
