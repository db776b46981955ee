"""The corporate bonds, stock anomalies and factors of Dickerson, Julliard and Mueller.

They come in one zip file. Five of its tables are used, each of which may also lie unzipped.
"""

import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from sdfbench.data.publishers.published import STOCKS_AND_BONDS, AssetSet, PublishedFile, Publisher
from sdfbench.data.publishers.release import AS_OFFERED, Release, in_decimals, select
from sdfbench.data.tables import read_table
from sdfbench.data.tables.files import MAX_BYTES
from sdfbench.errors import InputError, describe

PUBLISHER = Publisher(
    "dickerson",
    "Alexander Dickerson, Christian Julliard and Philippe Mueller, Open Source Bond Asset Pricing",
    "Non-commercial use only (CC BY-NC-SA 3.0). Cite Dickerson, Julliard and Mueller, "
    "The Co-Pricing Factor Zoo.",
    "https://openbondassetpricing.com/wp-content/uploads/2025/12/{name}.zip",
)
_BUNDLE = "djm_data"
_SIGNALS = """
    cash_at ope_be ocf_me at_turnover capx_gr2 div12m_me ppeinv_gr1a sale_me ret_12_7
    prc_highprc_252d ni_me bidaskhl_21d dolvol_126d dsale_dsga cop_atl1 ivol_capm_252d
    ivol_ff3_21d rvol_21d ebit_sale ocf_at opex_at lnoa_gr1a oaccruals_at at_gr1 eqnpo_12m gp_at
    capex_abn noa_at o_score niq_at chcsho_12m LRreversal Leverage
"""
# Our name and the description of each column, by the authors' name.
_Columns = Mapping[str, tuple[str, str]]
_BONDS: _Columns = {
    f"{n}_{suffix}": (f"{prefix}_{n:02}", f"corporate bond portfolio {n} by {sort}")
    for suffix, prefix, sort in (
        ("x", "spread_size", "credit spread and size"),
        ("y", "rating_maturity", "rating and maturity"),
    )
    for n in range(1, 26)
}
_ANOMALIES: _Columns = {
    name: (name, f"the stock anomaly {name}, long-short") for name in _SIGNALS.split()
}
_STOCK_FACTORS: _Columns = {
    "MKTS": ("mkt_rf", "Stock market return less the one-month bill return"),
    "SMB": ("smb", "Small minus big"),
    "HML": ("hml", "High minus low book-to-market"),
    "MOMS": ("mom", "Winners minus losers"),
    "RMW": ("rmw", "Robust minus weak profitability"),
    "CMA": ("cma", "Conservative minus aggressive investment"),
    "R_IA": ("q_ia", "Investment factor of the q-factor model"),
    "R_ROE": ("q_roe", "Return-on-equity factor of the q-factor model"),
    "LIQ": ("liquidity", "High minus low liquidity beta, the traded liquidity factor"),
    "MGMT": ("mgmt", "Stambaugh and Yuan's mispricing factor for management"),
    "PERF": ("perf", "Stambaugh and Yuan's mispricing factor for performance"),
    "PEAD": ("pead", "Daniel, Hirshleifer and Sun's factor for drift after earnings"),
    "FIN": ("fin", "Daniel, Hirshleifer and Sun's financing factor"),
    "HML_DEV": ("hml_devil", "High minus low book-to-market, at each month's prices"),
    "BAB": ("bab", "Betting against beta"),
    "QMJ": ("qmj", "Quality minus junk"),
}
_BOND_FACTORS: _Columns = {"MKTB": ("bond_market", "Excess return on the corporate bond market")}
_NOT_TRADED: _Columns = {
    "CPTL": (
        "intermediary_capital",
        "Shock to primary dealers' capital ratio, over its last level. It is not a return",
    )
}


def read_part(path: Path, part: str, columns: Mapping[str, str]) -> Release:
    """Return `columns` of the table named `part`, from the bundle or from the table's own file."""
    if not path.name.lower().startswith(_BUNDLE):
        table = read_table(path, frequency="monthly")
        return Release(in_decimals(select(table, columns), table.source), notes=table.notes)
    with tempfile.TemporaryDirectory() as folder:
        unzipped = Path(folder, f"{part}.csv")
        unzipped.write_bytes(_member(path, unzipped.name))
        return read_part(unzipped, part, columns)


def _member(path: Path, name: str) -> bytes:
    """Unzip one table alone, since the bundle holds many others."""
    try:
        with zipfile.ZipFile(path) as bundle:
            found = [m for m in bundle.infolist() if PurePosixPath(m.filename).name.lower() == name]
            if len(found) == 1 and found[0].file_size <= MAX_BYTES:
                return bundle.read(found[0])
    except Exception as error:  # A damaged archive raises errors of many kinds.
        raise InputError(
            f"{path.name} is not a readable zip file ({describe(error)}). {AS_OFFERED}"
        ) from error
    raise InputError(
        f"{path.name} must hold one {name}, of at most {MAX_BYTES // 10**6} MB. {AS_OFFERED}"
    )


def _part(part: str, columns: _Columns) -> PublishedFile:
    names = {theirs: ours for theirs, (ours, _) in columns.items()}
    return PublishedFile(
        publisher=PUBLISHER,
        name=f"{_BUNDLE}.zip",
        stem=_BUNDLE,
        patterns=(_BUNDLE, part),
        read=partial(read_part, part=part, columns=names),
        datasets=(STOCKS_AND_BONDS,),
    )


def _assets(part: str, columns: _Columns, asset_set: str) -> PublishedFile:
    portfolios = dict(columns.values())
    sets = (AssetSet(asset_set, tuple(portfolios)),)
    return replace(_part(part, columns), portfolios=portfolios, asset_sets=sets)


STOCK_FACTORS = replace(
    _part("traded_equity", _STOCK_FACTORS), factors=dict(_STOCK_FACTORS.values())
)
FILES = (
    _assets("bond_insample_test_assets_50_excess", _BONDS, "bonds"),
    _assets("equity_anomalies_composite_33", _ANOMALIES, "anomalies"),
    STOCK_FACTORS,
    replace(_part("traded_bond_excess", _BOND_FACTORS), factors=dict(_BOND_FACTORS.values())),
    replace(_part("nontraded", _NOT_TRADED), series=dict(_NOT_TRADED.values())),
)
