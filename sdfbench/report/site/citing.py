"""How to get sdfbench, enter a model, cite a standing and reproduce it."""

import shlex
from collections.abc import Sequence

from sdfbench.report import standings
from sdfbench.report.document import Block, Bullets, Copyable, Details, Link, Links, Paragraph
from sdfbench.report.latex.text import latex
from sdfbench.report.names import slug
from sdfbench.report.site.answers import leader
from sdfbench.report.site.places import PlacedTrack
from sdfbench.report.widgets import Anchor, Note
from sdfbench.results.schema import Provenance
from sdfbench.results.standings import Entry

GET = Anchor("Get the tool", "get")
ENTER = Anchor("Enter a model", "enter")
CITE = Anchor("Cite a result", "cite")
REPRODUCE = Anchor("Reproduce it", "reproduce")
# As in CITATION.cff.
TITLE = "sdfbench: a benchmark of stochastic discount factor models"
AUTHOR = "The sdfbench developers"


def using_it(tracks: Sequence[PlacedTrack], repository: str) -> list[Block]:
    """Return the front page's three ways in."""
    cited = [Link(track.name, f"{track.path}#{CITE.name}") for track in tracks]
    return [
        GET,
        Paragraph(f"It is free, and needs Python 3.11 or later. {_where(repository)}"),
        Copyable([*_install(repository), "sdfbench benchmark --out results"]),
        Links([Link("The source and the manual", repository)] if repository else [], inline=True),
        ENTER,
        Paragraph("A model is a file of factors, or a plugin of a few lines. To see its rank:"),
        Copyable(["sdfbench benchmark --factors my_factors.csv --out results"]),
        Copyable(
            ["sdfbench models new my-idea", "sdfbench benchmark --model my_idea.py --out results"]
        ),
        Paragraph(
            "To have it published here, copy leaderboard/entries/_template to a folder of your own "
            "beside it, fill in entry.toml, check it as below, and open a pull request. It appears "
            "as self-reported, and its record grows as data arrive."
        ),
        Copyable(["sdfbench benchmark --entries leaderboard/entries"]),
        CITE,
        Paragraph(
            "Name the track, its version and its fingerprint, which identifies its data. Each "
            "track's page has a sentence and a BibTeX entry to copy, and the commands that "
            "reproduce it:"
        ),
        Links(cited, inline=True),
    ]


def sentence(track: PlacedTrack, entry: Entry | None = None) -> str:
    """State a model's result, or else the leader's, with all that identifies the standing."""
    standing, entry = track.standing, entry or leader(track)
    opening = f"On sdfbench's {standing.track} track ({_identity(track)})"
    if entry is None:
        return f"{opening}, no economic model leads."
    place = f"ranks {entry.rank} of {track.n_ranked}"
    if entry.model == standing.leader:
        place = f"leads the economic models and {place}"
    text = f"{opening}, {track.roster.label(entry)} {place}"
    text += f", with a score of {standings.score_text(entry.score)}"
    if entry.sharpe_interval:
        low, high = map(standings.score_text, entry.sharpe_interval)
        text += f" and a yearly Sharpe ratio of {standings.score_text(entry.sharpe)} on held-out"
        text += f" periods ({standings.INTERVAL} {low} to {high})"
    return f"{text}."


def bibtex(track: PlacedTrack) -> list[str]:
    standing, release = track.standing, track.origin.versions.get("sdfbench", "")
    key = slug(f"sdfbench {standing.track} v{standing.version} {standing.fingerprint or ''}")
    note = f"Release {release}. Track {standing.track}, {_identity(track)}"
    # BibTeX counts braces even if they are escaped.
    note = latex(note).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return [
        f"@misc{{{key},",
        f"  title = {{{{{TITLE}}}}},",
        f"  author = {{{{{AUTHOR}}}}},",
        f"  note = {{{note}}},",
        "}",
    ]


def cite(track: PlacedTrack) -> list[Block]:
    text = "This standing was stored before there were fingerprints; each board has a data hash."
    if fingerprint := track.standing.fingerprint:
        text = (
            f"Its fingerprint is {fingerprint}. That identifies the data, the track and its "
            "version: compare scores only between standings that share it."
        )
    return [CITE, Paragraph(text), Copyable([sentence(track)]), Copyable(bibtex(track))]


def reproduce(track: PlacedTrack, repository: str, joined: bool) -> list[Block]:
    """A site that is not `joined` has the stored result beside it, which `verify` can read."""
    standing, origin = track.standing, track.origin
    commands, said = _install(repository), [_where(repository)]
    if standing.downloaded:
        commands.append("sdfbench data fetch")
        said.append("The data come from their publishers, whose revisions change the fingerprint.")
    commands.append(f"{standing.command or origin.command} --out results")
    if standing.method != "held-out":
        said.append("Today's sdfbench runs a later version of this track, so its scores differ.")
    blocks: list[Block] = [REPRODUCE, Paragraph(" ".join(said)), Copyable(commands)]
    if not joined:
        blocks += checking(origin)
    return [*blocks, *inputs(origin), versions(origin)]


def checking(origin: Provenance) -> list[Block]:
    """Say how to check the result that is stored beside the pages, if it records its call."""
    text = "To run it again and compare every number, from the folder of these pages:"
    return [Paragraph(text), Copyable(["sdfbench verify ."])] if origin.call else []


def inputs(origin: Provenance) -> list[Block]:
    files = [f"{file.path}: SHA-256 {file.sha256}" for file in origin.inputs]
    return [Details(f"The files that it read ({len(files)})", [Bullets(files)])] if files else []


def versions(origin: Provenance) -> Note:
    libraries = ", ".join(f"{name} {version}" for name, version in origin.versions.items())
    return Note(f"Seed {origin.seed}. {libraries}.")


def _identity(track: PlacedTrack) -> str:
    standing = track.standing
    parts = [f"version {standing.version}", f"{standing.start} to {standing.end}"]
    if not standing.standard:
        parts.append("not the standard window")
    if standing.fingerprint:
        parts.append(f"fingerprint {standing.fingerprint}")
    return ", ".join(parts)


def _where(repository: str) -> str:
    start = "" if repository else "Start in a copy of sdfbench's source. "
    return rf"{start}On Windows, activate the environment with .venv\Scripts\activate."


def _install(repository: str) -> list[str]:
    clone = [f"git clone {shlex.quote(repository)} sdfbench", "cd sdfbench"] if repository else []
    environment = ["python3 -m venv .venv", ". .venv/bin/activate"]
    return [*clone, *environment, "pip install --constraint constraints.txt ."]
