"""The publishers of the full datasets' files.

Each module says where one publisher's files are, on what terms, what they give and how to read
them. A new publisher of monthly factors or portfolios needs such a module and its name below.
"""

from sdfbench.data.publishers import (
    bea,
    dickerson,
    fred,
    french,
    french_regions,
    global_q,
    goyal,
    hkm,
    jkp,
    kozak,
    lettau,
    stambaugh,
)

# A dataset's asset sets come in this order, and the first is its default. Where two of its files
# give the same column, the earlier one's is taken.
_MODULES = (
    *(french, french_regions, bea, goyal, fred, lettau, dickerson),
    *(global_q, stambaugh, jkp, kozak, hkm),
)

FILES = tuple(file for module in _MODULES for file in module.FILES)
