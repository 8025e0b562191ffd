from collections.abc import Sequence

import pytest
from hypothesis import HealthCheck, settings

from chaindrag.analytics.support.warnings import collected_warnings, in_text
from chaindrag.interface.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


class Said(Sequence):
    """The words of the warnings and notes so far. Their records are `caveats`."""

    def __init__(self, caveats):
        self.caveats = caveats

    def __len__(self):
        return len(self.caveats)

    def __getitem__(self, index):
        return str(self.caveats[index])

    @property
    def warnings(self):
        """All the warnings as one text, without the notes."""
        return " ".join(in_text(self.caveats))


@pytest.fixture
def stretched():
    """For tests of the numerics beyond a model's validity. Other warnings still fail them."""
    with collected_warnings() as caveats:
        yield Said(caveats)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; return its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main(words[0].split() if len(words) == 1 else [str(word) for word in words])
        return status, *capsys.readouterr()

    return run
