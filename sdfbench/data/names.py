"""Recognise columns by their names."""

import re
from collections.abc import Iterable

from sdfbench.errors import listed, unknown

FACTORS = ("mkt_rf", "smb", "hml", "mom", "rmw", "cma", "q_me", "q_ia", "q_roe", "q_eg")
GROSS = ("tbill", "consumption_growth", "inflation")
_STATES = ("cay", "cy", "rrel", "dividend_yield", "default_premium", "term_premium")
_OTHERS = (*_STATES, "spex")
_TERM = r"(\d+m(onth)?|m\d|m|q|monthly|quarterly|us)?"
_RISK_FREE = re.compile(rf"{_TERM}(rf(ree)?|risk(free|less)|tbill|t[39]0)(rate|ret(urn)?)?{_TERM}")
_RISK_FREE_WORD = re.compile(r"(?<![a-z])(r.?f(ree)?|t?.?bills?)(?![a-z])|risk.?(free|less)")
_EXCESS = r"(ex|exc|excess|x|e)?"
_MARKET = re.compile(
    rf"(r|ret|f)?{_EXCESS}(mkt|market|rm)((minus|less)?rf|{_EXCESS})(ret(urn)?)?{_EXCESS}(factor)?"
    r"|(mkt|market|sp500|spx|vwretd?|crsp|eq(uity)?)(ex|exc|excess|rf|(risk)?prem(ium)?)(ret|usa?)?"
    r"|[em]rp|vwretd|(mkt|market)tot(al)?(ret(urn)?)?"
)


def folded(name: str) -> str:
    """Reduce a name to its letters and digits, in lower case: Mkt-RF is mktrf."""
    return re.sub(r"[\W_]", "", name.casefold())


_STANDARD = {folded(name): name for name in (*FACTORS, *GROSS, *_OTHERS)} | {"umd": "mom"}


def standard_name(name: str) -> str | None:
    """Return the standard name that `name` is a spelling of, if any."""
    return _STANDARD.get(folded(name))


def is_macroeconomic(name: str) -> bool:
    """Tell whether a name is a standard one for a series that is no asset's return."""
    growth = ("consumption", "stockholder", "labour_income", "gdp")
    return name in (*_STATES, "inflation", *(f"{series}_growth" for series in growth))


def is_risk_free(name: str) -> bool:
    """Tell whether a name is one of those given to the risk-free rate."""
    return bool(_RISK_FREE.fullmatch(folded(name)))


def may_be_risk_free(name: str) -> bool:
    """Tell whether a name holds a word for the risk-free rate, as rf_mon does, and Mkt-RF too."""
    return is_risk_free(name) or bool(_RISK_FREE_WORD.search(name.lower()))


def is_market(name: str) -> bool:
    """Tell whether a name is one that factor files give to the market's excess return."""
    # The q-factors' R_ME is the size factor, though others write rme for the market.
    return bool(_MARKET.fullmatch(folded(name))) and name.casefold() != "r_me"


def is_total_market(name: str) -> bool:
    """Tell whether a name is one of those given to the market's total return."""
    return bool(re.fullmatch(r"rm|vwretd|(mkt|market)(tot(al)?)(ret(urn)?)?", folded(name)))


def names_excess_return(market: str) -> bool:
    """A bare "Mkt" may be the market's total return, where "Mkt-RF" cannot."""
    return bool(re.search(r"rf|ex|prem|^[em]rp$", folded(market))) and not is_total_market(market)


def names_a_factor(name: str) -> bool:
    """Tell whether a name is that of the market, the bill or a standard factor."""
    return is_market(name) or may_be_risk_free(name) or standard_name(name) in FACTORS


def built_with_later_data(columns: Iterable[str]) -> tuple[list[str], list[str]]:
    """Return the columns that are cay, whose published series use later data, with a note."""
    marked = [name for name in columns if re.match(r"cay($|[\W_])", name, re.IGNORECASE)]
    note = (
        f"Marked {listed(marked)} as built with later data, as the published cay is. "
        "If it was estimated in real time, set `look_ahead` to []."
    )
    return marked, [note] if marked else []


def find_column(name: str, columns: Iterable[str], where: str) -> str:
    """Return the column called `name`, in any letter case if that leaves just one."""
    columns = list(columns)
    if name in columns:
        return name
    matches = [c for c in columns if c.casefold() == " ".join(name.casefold().split())]
    if len(matches) != 1:
        raise unknown(f"column of {where}:", name, columns)
    return matches[0]
