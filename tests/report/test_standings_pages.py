"""The front page, the tracks' pages and the report cards, read from their HTML."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import sdfbench
from sdfbench.model.contract import display_name_of
from sdfbench.report.names import Names
from sdfbench.report.site import answers, citing, site_files
from sdfbench.report.site.places import place
from sdfbench.report.site.readers import without_advice
from sdfbench.results.files import read_stored
from sdfbench.results.submissions import Submission
from tests.report.conftest import REPOSITORY, words
from tests.standings import MODELS

ROOT = Path(__file__).parents[2]


@pytest.fixture
def runs(entered, boardless):
    return [read_stored(entered), read_stored(boardless)]


def tracks_of(runs):
    return place(runs, Names()).tracks


def test_the_leaders_are_counted_over_the_tracks(runs):
    tile = answers.who_leads(tracks_of(runs))
    assert tile.headline == "Carhart 4-factor"
    assert tile.text.startswith("It leads both tracks.")
    runs[1].standings[0].leader = "ff3"
    tile = answers.who_leads(tracks_of(runs))
    assert tile.headline == "Carhart 4-factor and Fama-French 3-factor"
    assert tile.text.startswith("Each leads 1 of the 2 tracks.")
    assert "A purely statistical model scores higher on 1 of the 2 tracks." in tile.text
    runs[0].standings[0].leader, runs[1].standings[0]["ff3"].score = None, 0.0
    assert answers.who_leads(tracks_of(runs)).headline == "None"


def test_only_a_built_in_consumption_model_can_beat_a_constant(runs):
    assert answers.consumption(tracks_of(runs[1:])).headline == "Not tested"
    assert answers.consumption(tracks_of(runs)).headline == "No"
    standing = runs[0].standings[0]
    standing["mine"].family, standing["mine"].beats_constant = "consumption", True
    assert answers.consumption(tracks_of(runs)).headline == "No"
    standing["ccapm"].beats_constant = True
    tile = answers.consumption(tracks_of(runs))
    assert tile.headline == "Yes"
    assert "Consumption CAPM (on quarterly) beats it" in tile.text


def test_the_record_is_set_beside_the_capms_on_every_page(site, runs):
    records = [
        run.standings[0][model].since_publication
        for run in runs
        for model in ("ff3", "carhart", "ccapm")
        if run.standings[0][model].rank
    ]
    ahead = sum(record.sharpe > record.capm_sharpe for record in records)
    front = words(site / "index.html")
    assert f"In {ahead} of 5 records" in front
    own = [run.standings[0]["carhart"].since_publication for run in runs]
    gaps = " ".join(f"{record.sharpe - record.capm_sharpe:.2f}" for record in own)
    assert f"Carhart 4-factor traded factors {gaps}" in front
    record = own[1]
    low, high = record.sharpe_interval
    row = (
        f"1998-01 {record.end} {record.sharpe:.2f} [{low:.2f}, {high:.2f}] {record.capm_sharpe:.2f}"
    )
    assert f"monthly {row}" in words(site / "models/carhart.html")
    assert f"Carhart 4-factor {row}" in words(site / "tracks/monthly.html")


def test_a_track_says_what_it_covers_and_how_to_cite_and_reproduce_it(site, runs):
    [standing], text = runs[0].standings, words(site / "tracks/quarterly.html")
    assert text.startswith(f"Track quarterly {standing.description}. 30 assets, 1963Q3 to 2017Q1")
    assert "Carhart 4-factor leads" in text
    assert f"fingerprint {standing.fingerprint}), Carhart 4-factor leads" in text
    assert f"with a score of {standing['carhart'].score:.2f} and a yearly Sharpe" in text
    assert f"git clone {REPOSITORY} sdfbench cd sdfbench python3 -m venv" in text
    assert "sdfbench benchmark --model " in text
    assert "data fetch" not in text
    assert all(file.sha256 in text for file in runs[0].provenance.inputs)


def test_downloaded_data_are_fetched_and_a_folder_can_be_verified(runs, drawn):
    assert "sdfbench verify ." in words(site_files(runs[:1])["tracks/quarterly.html"])
    runs[1].standings[0].downloaded = True
    text = words(site_files(runs[1:], joined=True)["tracks/monthly.html"])
    assert "sdfbench data fetch sdfbench benchmark --track monthly --out results" in text
    assert "verify" not in text


def test_the_citation_agrees_with_the_citation_file_and_escapes_a_name(runs):
    stated = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f'title: "{citing.TITLE}"' in stated
    assert f"name: {citing.AUTHOR}" in stated
    runs[1].standings[0].track = "r&d_{x"
    entry = "\n".join(citing.bibtex(tracks_of(runs)[1]))
    assert entry.startswith("@misc{sdfbench-r-d-x-v2-0123456789ab,")
    assert entry.count("{") == entry.count("}")
    assert not re.search(r"(?<!\\)[&_]", entry)


def test_a_repository_is_a_web_address(boardless, tmp_path):
    with pytest.raises(sdfbench.InputError, match="starts with https://"):
        sdfbench.build_site(boardless, tmp_path / "site", repository="javascript:alert(1)")


def test_an_entrant_is_labelled_wherever_it_has_a_row(site):
    pages = [site / "index.html", site / "tracks/quarterly.html"]
    for page in [*pages, site / "boards/us-quarterly-momentum-1963q3-2017q1.html"]:
        cells = re.findall(r"<td[^>]*>(?:<a [^>]*>)?(mine[^<]*)", page.read_text(encoding="utf-8"))
        assert cells
        assert all(cell.startswith("mine (self-reported)") for cell in cells)
    assert "This entry is self-reported" in words(site / "models/mine.html")
    assert "is self-reported" not in words(site / "models/carhart.html")


def test_a_card_credits_a_submission_as_text(runs, drawn):
    runs[0].standings[0]["mine"].submission = Submission(
        authors=["An <b>author</b>", "Another"],
        paper="A paper (2010)",
        url='https://example.org/?a="b',
        licence="MIT",
        date="2010-01-31",
        title="Market and momentum",
    )
    files = site_files(runs, joined=True)
    card = files["models/mine.html"]
    assert words(card).startswith("Report card: Market and momentum")
    assert "By An <b>author</b> and Another. Fixed on 2010-01-31. Licence: MIT." in words(card)
    assert '<a href="https://example.org/?a=&#34;b" rel="nofollow noopener">A paper (2010)' in card
    assert "Market and momentum (self-reported)" in words(files["index.html"])


def test_a_broken_entry_is_announced_to_its_author_and_not_on_the_published_front(runs, drawn):
    runs[0].standings[0]["late"].status = "failed"
    assert "Failed: late (self-reported)." in words(site_files(runs)["index.html"])
    files = site_files(runs, joined=True)
    assert "Failed" not in words(files["index.html"])
    assert "Failed: late (self-reported)." in words(files["tracks/quarterly.html"])


def test_an_entrant_cannot_take_a_built_in_models_name(runs):
    runs[0].standings[0]["mine"].display_name = "CAPM"
    names = tracks_of(runs)[0].roster.names
    assert (names["capm"], names["mine"]) == ("CAPM", "CAPM [mine]")


def test_every_built_in_model_has_a_name_that_a_variant_does_not_inherit():
    class Variant(type(MODELS["ff3"])):
        name = "variant"

    names = [display_name_of(model) for model in MODELS.values()]
    assert all(names)
    assert len(set(names)) == len(names)
    assert display_name_of(MODELS["ezw-smd"].with_options(rho=1)) == "Epstein-Zin-Weil (rho=1)"
    assert display_name_of(Variant()) == ""


def test_a_card_says_where_a_model_stands_or_why_it_has_no_rank(site, runs, drawn):
    text = words(site / "models/carhart.html")
    assert "It leads the economic models on quarterly and monthly." in text
    assert "Risk premia and alphas" in words(site / "models/ff3.html")
    assert "Where it falls short" in words(site / "models/ff3.html")
    assert "This is a statistical rival" in words(site / "models/pca.html")
    assert "has no rank" in words(site / "models/q4.html")
    assert "It could be scored from 1980Q1 to 2017Q1." in words(site / "models/late.html")
    assert "--start 1980Q1 --end 2017Q1" in words(site_files(runs[:1])["models/late.html"])


def test_no_published_page_has_advice_for_maintainers_or_a_retired_word(site):
    for page in site.rglob("*.html"):
        text = re.sub(r"<pre.*?</pre>", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        assert not re.findall(r" --[a-z]+|`sdfbench|ceiling", words(text)), page
    assert "market given dividend yield" in words(next(site.glob("portfolios/*.html")))


@pytest.mark.parametrize(
    ("message", "published"),
    [
        ("Nothing measured it. --full-refit would.", "Nothing measured it."),
        ("It shrinks. price_bill=true prevents that. So be it.", "It shrinks. So be it."),
        ("europe has no column 'cay'.", "europe lacks cay."),
        (
            "It works with --start 1963-07 --end 2002-12.",
            "It could be scored from 1963-07 to 2002-12.",
        ),
        ("TypeError: f(x=1) failed.", "TypeError: f(x=1) failed."),
    ],
)
def test_advice_goes_and_the_facts_stay(message, published):
    assert without_advice(message) == published


def test_a_standing_without_boards_has_its_pages(runs, drawn):
    files = site_files(runs[1:])
    assert not [path for path in files if path.startswith("boards/")]
    leader = runs[1].standings[0]["carhart"]
    for path in ("index.html", "tracks/monthly.html"):
        assert f"Carhart 4-factor traded factors {leader.score:.2f}" in words(files[path])
    assert "On the boards" not in words(files["models/carhart.html"])


def test_of_200_entrants_the_front_page_shows_the_best_and_the_track_all(runs, drawn):
    [standing] = runs[1].standings
    first = len(standing.rows)
    for i in range(200):
        own = {"model": f"idea-{i}", "display_name": "", "rank": first + i}
        standing.rows.append(replace(standing["ff3"], newcomer=True, self_reported=True, **own))
    files = site_files(runs[1:], joined=True)
    front = words(files["index.html"])
    assert set(re.findall(r"idea-(\d+)", front)) == set(map(str, range(10)))
    assert "197 more entrants" in front
    assert len(set(re.findall(r"idea-\d+", words(files["tracks/monthly.html"])))) == 200
    assert "models/idea-199.html" in files
    assert len(drawn) < 15


def test_a_track_that_was_not_refreshed_says_so(runs, drawn):
    runs[1].standings[0].verdict.insert(0, "Last refreshed on 2020-01-31.")
    runs[1].skipped.append("The publisher did not answer.")
    files = site_files(runs)
    assert "Last refreshed on 2020-01-31. Carhart 4-factor" in words(files["tracks/monthly.html"])
    assert "Last refreshed on 2020-01-31. The publisher did not answer." in words(
        files["index.html"]
    )


def test_a_standing_of_version_1_opens_and_draws_its_pages(runs, drawn):
    path = ROOT / "tests/fixtures/standing-version-1.json"
    old = read_stored(path)
    [standing], files = old.standings, site_files([old], joined=True)
    assert standing.verdict[0] in " ".join(sdfbench.load_results(path).render().split())
    track, entry = words(files["tracks/quarterly.html"]), standing["carhart"]
    assert " ".join(standing.verdict) in track
    numbers = "{:.2f} [{:.2f}, {:.2f}] {:.2f} {:.2f}"
    assert numbers.format(entry.score, *entry.score_interval, *entry.scores) in track
    for page in ("index.html", "tracks/quarterly.html", "models/carhart.html"):
        assert "stored by an earlier method" in words(files[page])
        assert "not fitted to." not in words(files[page]).partition("earlier method")[0]
    assert "Carhart (1997)" in words(files["models/carhart.html"])
    beside = site_files([old, runs[0]], joined=True)
    assert "quarterly, version 1 quarterly, version 2" in words(beside["index.html"])
