"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from tests.tex import compiled

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Blocks marked `text` need files or data that a test lacks, or take minutes."""
    return re.findall(
        r"```(python|sh|latex)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
    )


# The tutorial runs the whole benchmark and draws its site.
MARKS = {"tutorial.md": pytest.mark.slow}


@pytest.mark.parametrize(
    "page", [pytest.param(p, id=p.name, marks=MARKS.get(p.name, ())) for p in PAGES if examples(p)]
)
def test_the_examples_run(cli, tmp_path, page):
    for language, code in examples(page):
        if language == "sh":
            for program, *words in map(shlex.split, code.splitlines()):
                if program == "pdflatex":
                    compiled(tmp_path / words[0])
                    continue
                result = cli("", *words)
                assert (program, result.code) == ("sdfbench", 0), result.err
        elif named := re.match(r"[#%] (\w+\.(?:py|tex))\n", code):
            (tmp_path / named[1]).write_text(code)
        else:
            exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
