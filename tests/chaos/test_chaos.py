"""A short run. `make chaos` makes the long ones."""

import tempfile
from functools import partial
from pathlib import Path

import pytest

from tests.chaos.run import run

pytestmark = [pytest.mark.streaming, pytest.mark.timeout(600)]


@pytest.fixture
def folder(kafka):
    if kafka[1] != "apache":
        pytest.skip("it needs a local Apache Kafka to restart")
    # Not under tmp_path, which PostgreSQL's user may not be able to enter.
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


def test_no_cent_is_lost_or_doubled_under_every_kind_of_fault(folder):
    outcome = run(0, folder, contracts=30, steps_each=1)

    assert outcome.differences == []
    assert outcome.documents > 30
    assert {each.split()[0] for each in outcome.faults} == {
        "SIGKILL",
        "restart",
        "wipe",
        "freeze",
        "worker",
        "hang",
    }


def test_the_harness_finds_the_loss_when_offsets_are_committed_first(folder):
    def plan(faults):
        return [partial(faults.kill, "readings", "consumed")], [], []

    outcome = run(0, folder, contracts=6, steps_each=0, commit_first=True, plan=plan)
    assert any("0 invoices" in each for each in outcome.differences)
