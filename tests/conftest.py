import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from quarterhour_cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

pytest_plugins = ["tests.support.fixtures"]


class Result(NamedTuple):
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path_factory):
    """No test may reach the developer's own stack or data."""
    for name in os.environ:
        if name.startswith("QUARTERHOUR_") and name != "QUARTERHOUR_CACHE":
            monkeypatch.delenv(name)
    monkeypatch.setenv("QUARTERHOUR_DATA", str(tmp_path_factory.mktemp("data")))


@pytest.fixture
def cli(capsys):
    """Runs a `quarterhour` command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(each) for each in arguments])
        return Result(ended.value.code or 0, *capsys.readouterr())

    return run
