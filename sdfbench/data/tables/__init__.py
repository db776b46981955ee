"""The one reader of dated tables, for users' files and publishers' alike.

A file becomes grids of cells (`files`), a grid holds blocks of dated rows (`blocks`), and one
block becomes a `DataTable` (`reading`) once its dates and numbers are read (`dates`, `numbers`).
On the way, a table may be turned (`layouts`), pivoted (`long`) and cleared of codes (`codes`).
"""

from sdfbench.data.tables.choice import Request
from sdfbench.data.tables.codes import centre_and_spread, is_count, is_count_name
from sdfbench.data.tables.dates import Dates, parse_dates
from sdfbench.data.tables.files import read_grids
from sdfbench.data.tables.grid import Grid, RawValue, cell_text
from sdfbench.data.tables.keys import DataFile
from sdfbench.data.tables.numbers import DecimalMark
from sdfbench.data.tables.reading import read_frame, read_request, read_table
from sdfbench.data.tables.table import DataTable

__all__ = [
    "DataFile",
    "DataTable",
    "Dates",
    "DecimalMark",
    "Grid",
    "RawValue",
    "Request",
    "cell_text",
    "centre_and_spread",
    "is_count",
    "is_count_name",
    "parse_dates",
    "read_frame",
    "read_grids",
    "read_request",
    "read_table",
]
