"""Run the command line in the test's own process."""

import json
from dataclasses import dataclass

import pytest

from sdfbench.cli import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def rows(self):
        return {row["model"]: row for row in self.json["boards"][0]["rows"]}


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run a command, given as words, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        with pytest.raises(SystemExit) as stop:
            main([*command.split(), *map(str, more)])
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return run
