import pytest
from hypothesis import HealthCheck, settings

from chaindrag.analytics.support.warnings import collected_warnings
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


@pytest.fixture
def stretched():
    """For tests of the numerics beyond a model's validity. Other warnings still fail them."""
    with collected_warnings() as messages:
        yield messages


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; return its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main(words[0].split() if len(words) == 1 else [str(word) for word in words])
        return status, *capsys.readouterr()

    return run
