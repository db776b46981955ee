"""Linear models of financial factors, and the constant that any model should beat.

Each is m = b0 + b'f, equation 29 of Chen, Favilukis and Ludvigson (2012).
"""

from sdfbench import LinearModel, Recovery


class Constant(LinearModel):
    """A constant SDF, which pays no premium for risk: the floor that any model should beat."""

    name = "constant"
    display_name = "Constant"
    family = "baseline"
    factors = ()


class Capm(LinearModel):
    """Linear in the market's excess return."""

    name = "capm"
    display_name = "CAPM"
    family = "traded factors"
    citation = "Sharpe (1964); Lintner (1965)"
    factors = ("mkt_rf",)
    traded = True


class FamaFrench3(LinearModel):
    """Linear in the market, size and value factors."""

    name = "ff3"
    display_name = "Fama-French 3-factor"
    family = "traded factors"
    citation = "Fama and French (1993)"
    factors = ("mkt_rf", "smb", "hml")
    traded = True
    recovery = Recovery("linear-factors")


class Carhart(LinearModel):
    """Linear in the market, size, value and momentum factors."""

    name = "carhart"
    display_name = "Carhart 4-factor"
    family = "traded factors"
    citation = "Carhart (1997)"
    factors = ("mkt_rf", "smb", "hml", "mom")
    traded = True
    recovery = Recovery("linear-factors")


class FamaFrench5(LinearModel):
    """Linear in the market, size, value, profitability and investment factors."""

    name = "ff5"
    display_name = "Fama-French 5-factor"
    family = "traded factors"
    citation = "Fama and French (2015)"
    factors = ("mkt_rf", "smb", "hml", "rmw", "cma")
    traded = True


class FamaFrench6(LinearModel):
    """Linear in the five Fama-French factors and momentum."""

    name = "ff6"
    display_name = "Fama-French 6-factor"
    family = "traded factors"
    citation = "Fama and French (2018)"
    factors = ("mkt_rf", "smb", "hml", "rmw", "cma", "mom")
    traded = True


class Q4(LinearModel):
    """Linear in the q-factors: the market, size, investment and return on equity."""

    name = "q4"
    display_name = "Hou-Xue-Zhang q4"
    family = "traded factors"
    citation = "Hou, Xue and Zhang (2015)"
    factors = ("mkt_rf", "q_me", "q_ia", "q_roe")
    traded = True


class Q5(LinearModel):
    """Linear in the four q-factors and expected growth."""

    name = "q5"
    display_name = "Hou-Mo-Xue-Zhang q5"
    family = "traded factors"
    citation = "Hou, Mo, Xue and Zhang (2021)"
    factors = ("mkt_rf", "q_me", "q_ia", "q_roe", "q_eg")
    traded = True


class Liquidity(LinearModel):
    """Linear in the market, size, value and traded liquidity factors."""

    name = "liquidity"
    display_name = "Pastor-Stambaugh liquidity"
    family = "traded factors"
    citation = "Pastor and Stambaugh (2003)"
    factors = ("mkt_rf", "smb", "hml", "liquidity")
    traded = True


class Mispricing(LinearModel):
    """Linear in the market, size and two mispricing factors. Size is French's, not the authors'."""

    name = "sy4"
    display_name = "Stambaugh-Yuan 4-factor"
    family = "traded factors"
    citation = "Stambaugh and Yuan (2017)"
    factors = ("mkt_rf", "smb", "mgmt", "perf")
    traded = True


class Behavioural(LinearModel):
    """Linear in the market and the factors for drift after earnings and for financing."""

    name = "dhs3"
    display_name = "Daniel-Hirshleifer-Sun 3-factor"
    family = "traded factors"
    citation = "Daniel, Hirshleifer and Sun (2020)"
    factors = ("mkt_rf", "pead", "fin")
    traded = True


class BarillasShanken(LinearModel):
    """Linear in the market, size, investment, return on equity, monthly value and momentum."""

    name = "bs6"
    display_name = "Barillas-Shanken 6-factor"
    family = "traded factors"
    citation = "Barillas and Shanken (2018)"
    factors = ("mkt_rf", "smb", "q_ia", "q_roe", "hml_devil", "mom")
    traded = True


class BondCapm(LinearModel):
    """Linear in the corporate bond market's excess return."""

    name = "bond-capm"
    display_name = "Bond CAPM"
    family = "traded factors"
    citation = "Dickerson, Mueller and Robotti (2023)"
    factors = ("bond_market",)
    traded = True


class Intermediary(LinearModel):
    """Linear in the market and shocks to the primary dealers' capital ratio."""

    name = "intermediary"
    display_name = "Intermediary capital"
    family = "intermediary"
    citation = "He, Kelly and Manela (2017)"
    factors = ("mkt_rf", "intermediary_capital")
