"""Kenneth French's monthly portfolios and factors for regions outside the US, in US dollars."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from sdfbench.data.publishers import french
from sdfbench.data.publishers.published import AssetSet, PublishedFile
from sdfbench.data.publishers.release import Release

# French's word for each region, by the name of its dataset.
STEMS = {"europe": "Europe", "japan": "Japan", "asia-pacific": "Asia_Pacific_ex_Japan"}


def read_long_short(path: Path, factor: str, code: str, long: str, short: str) -> Release:
    """Return the mean of the two `long` portfolios of a 2 x 3 sort, less that of the `short`."""
    columns = {name: name for name in french.sorted_names(2, 3, code)}
    six = french.read_french(path, columns, portfolios=True)
    small, big = (
        six.frame[f"{size} {long}{code}"] - six.frame[f"{size} {short}{code}"]
        for size in ("SMALL", "BIG")
    )
    return replace(six, frame=((small + big) / 2).to_frame(factor))


def _quintiles(stem: str, code: str, asset_set: str) -> PublishedFile:
    file = french.quintiles(stem, code)
    return replace(file, asset_sets=(AssetSet(asset_set, tuple(file.portfolios)),))


def _long_short(stem: str, factor: str, code: str, *, long: str, short: str) -> PublishedFile:
    return PublishedFile(
        publisher=french.PUBLISHER,
        name=f"{stem}_CSV.zip",
        stem=stem,
        read=partial(read_long_short, factor=factor, code=code, long=long, short=short),
        factors={factor: french.LONG_SHORT[factor]},
    )


def _files(dataset: str, region: str) -> tuple[PublishedFile, ...]:
    factors, sorts, six = f"{region}_3_Factors", f"{region}_25_Portfolios", f"{region}_6_Portfolios"
    files = (
        replace(french.THREE_FACTORS, name=f"{factors}_CSV.zip", stem=factors),
        _quintiles(f"{sorts}_ME_BE-ME", "BM", "size-value"),
        _quintiles(f"{sorts}_ME_Prior_12_2", "PRIOR", "size-momentum"),
        _quintiles(f"{sorts}_ME_OP", "OP", "size-profitability"),
        _quintiles(f"{sorts}_ME_INV", "INV", "size-investment"),
        _long_short(f"{six}_ME_Prior_12_2", "mom", "PRIOR", long="Hi", short="Lo"),
        _long_short(f"{six}_ME_OP", "rmw", "OP", long="Hi", short="Lo"),
        _long_short(f"{six}_ME_INV", "cma", "INV", long="Lo", short="Hi"),
    )
    return tuple(replace(file, datasets=(dataset,)) for file in files)


_BY_DATASET = {dataset: _files(dataset, region) for dataset, region in STEMS.items()}
THREE_FACTORS = {dataset: files[0] for dataset, files in _BY_DATASET.items()}
FILES = tuple(file for files in _BY_DATASET.values() for file in files)
