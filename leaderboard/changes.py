"""Print, as Markdown, how ranks differ between two results: changes.py BEFORE AFTER."""

import sys

import sdfbench
from sdfbench.exhibits import Cell, Table
from sdfbench.report.boards import title
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.document import Heading, Paragraph
from sdfbench.report.markup import to_markdown


def standings(path: str) -> dict[tuple[str, str], str]:
    return {
        (title(board), row.model): f"{row.rank} ({fixed(row.hj)})" if row.rank else row.status
        for board in sdfbench.load_results(path).boards
        for row in board.rows
    }


def changes(before_path: str, after_path: str) -> str:
    before, after = standings(before_path), standings(after_path)
    rows: list[list[Cell]] = [
        [*key, before.get(key, MISSING), after.get(key, MISSING)]
        for key in after | before
        if before.get(key) != after.get(key)
    ]
    table = Table("", ["board", "model", "before", "after"], rows, "Rank, and HJ in brackets.")
    return to_markdown([Heading("Changed ranks"), table if rows else Paragraph("None.")])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(changes(sys.argv[1], sys.argv[2]), end="")
