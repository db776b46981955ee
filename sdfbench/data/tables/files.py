"""Open a file of any supported kind, judging the kind by its content."""

import gzip
import hashlib
import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from sdfbench.data.tables.grid import Grid, Rows, check_size, frame_grid, to_cell
from sdfbench.data.tables.matlab import matlab_grid
from sdfbench.data.tables.text import text_grid
from sdfbench.errors import InputError, describe
from sdfbench.reading_log import note_digest

MAX_BYTES = 500_000_000
MAX_MEMBERS = 1_000

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".xlsx",
    ".xls",
    ".ods",
    ".dta",
    ".parquet",
    ".mat",
}
_UNREAD = {
    **dict.fromkeys((".rds", ".rda", ".rdata"), "In R, save it with write.csv."),
    **dict.fromkeys((".json", ".pdf", ".pkl", ".sas7bdat", ".sav"), "Save the table as CSV."),
}
_SHEET_SIZE = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def read_grids(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Grid]:
    """Return the cells of each sheet or text file at `path`, looking inside a zip or gzip file."""
    path = Path(path)
    source = path.name or str(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the file that holds the table.")
    try:
        _check_bytes(source, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        keys = " Keys follow it as FILE:key=value." if ":" in source else ""
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.{keys}") from error
    _check_bytes(source, len(data))
    digest = hashlib.sha256(data).hexdigest()
    note_digest(path, digest)
    return [replace(grid, sha256=digest) for grid in _unpacked(data, source, encoding)]


def _unpacked(data: bytes, source: str, encoding: str | None) -> list[Grid]:
    if data.startswith(_GZIP) and PurePosixPath(source).suffix.lower() not in _UNREAD:
        with _reading(source, "gzip file"), gzip.open(io.BytesIO(data)) as packed:
            data = packed.read(MAX_BYTES + 1)
        _check_bytes(f"{source}, unzipped,", len(data))
    if not data.startswith(_ZIP) or _is_workbook(data, source):
        return _grids(data, source, "", encoding)
    return [
        grid
        for name, member in _members(data, source)
        for grid in _grids(member, f"{source} ({name})", name, encoding, archive=source)
    ]


def _check_bytes(source: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{source} is larger than the limit of {MAX_BYTES // 10**6} MB. "
            "Keep only the rows and columns that you need."
        )


@contextmanager
def _reading(source: str, kind: str) -> Iterator[None]:
    """Report a library's failure on a damaged file, whichever of its many errors it raises."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{source} is not a readable {kind} ({describe(error)}). It may be cut off or locked "
            "by a password: download it again, or save the table as CSV."
        ) from error


def _is_workbook(data: bytes, source: str) -> bool:
    """Tell a workbook from any other zip file, refusing either if it unpacks past the limits."""
    with _reading(source, "zip file or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        _check_bytes(f"{source}, unzipped,", sum(member.file_size for member in members))
        if len(members) > MAX_MEMBERS:
            raise InputError(
                f"{source} holds {len(members):,} files; the limit is {MAX_MEMBERS:,}. "
                "Save the table in a file of its own."
            )
        for member in members:
            if member.filename.startswith("xl/worksheets/"):
                with archive.open(member) as sheet:
                    size = _SHEET_SIZE.search(sheet.read(4096))
                if size:
                    columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(size[1])))
                    check_size(f"A sheet of {source}", int(size[2]), columns)
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _members(data: bytes, source: str) -> list[tuple[str, bytes]]:
    with _reading(source, "zip file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [
            (path.name, archive.read(name))
            for name in archive.namelist()
            if (path := PurePosixPath(name)).suffix.lower() in _TABLE_SUFFIXES
            and not path.name.startswith(".")
        ]
    if not members:
        raise InputError(f"{source} holds no CSV, text, workbook, Stata or Parquet file. Add one.")
    return members


def _grids(
    data: bytes, source: str, name: str, encoding: str | None, archive: str = ""
) -> list[Grid]:
    suffix = PurePosixPath(name or source).suffix.lower()
    if suffix in _UNREAD:
        raise InputError(f"{source}: sdfbench does not read {suffix} files. {_UNREAD[suffix]}")
    if data.startswith(_OLD_EXCEL) or (data.startswith(_ZIP) and _is_workbook(data, source)):
        return _sheets(data, source)
    if data.startswith(b"PAR1"):
        return [frame_grid(_parquet(data, source), source)]
    if data.startswith(b"<stata_dta>") or suffix == ".dta":
        with _reading(source, "Stata file"):
            frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        return [frame_grid(frame, source)]
    if data.startswith(b"MATLAB ") and b"MAT-file" in data[:20]:
        with _reading(source, "Matlab file"):
            return [matlab_grid(data, source)]
    same_stem = archive.lower().startswith(PurePosixPath(name).stem.lower())
    return [text_grid(data, archive if archive and same_stem else source, name, encoding)]


def _parquet(data: bytes, source: str) -> pd.DataFrame:
    import pyarrow.parquet

    with _reading(source, "Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read(use_threads=False).to_pandas()
    return frame


def _sheets(data: bytes, source: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    def grid(name: str) -> Grid:
        sheet = workbook.get_sheet_by_name(name)
        check_size(source, sheet.height, sheet.width)
        values = sheet.to_python(skip_empty_area=False)
        rows = Rows(len(values), lambda row: [to_cell(value) for value in values[row]])
        return Grid(source=f"{source} (sheet {name})", name=name, rows=rows, workbook=True)

    with _reading(source, "workbook"):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [grid(name) for name in workbook.sheet_names]
