import os
from contextlib import closing
from typing import get_args

import pytest

from quarterhour_prices.fetching import web
from quarterhour_prices.fetching.settings import FetchSettings, SourceName
from tests.prices.fetching.publishers import Publishers


@pytest.fixture(autouse=True)
def publishers(_own_environment, monkeypatch):
    """Every test has every address pointed here, so that none can reach a real publisher."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setattr(web, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(web, "BACK_OFF_SECONDS", 0)
    with closing(Publishers()) as server:
        for source in get_args(SourceName):
            address = f"http://127.0.0.1:{server.server_port}/{source}"
            monkeypatch.setenv(f"QUARTERHOUR_{source.upper()}_URL", address)
        monkeypatch.setenv("QUARTERHOUR_ENTSOE_TOKEN", "entsoe-s3cret")
        monkeypatch.setenv("QUARTERHOUR_ESIOS_TOKEN", "esios-s3cret")
        urls = [value for name, value in FetchSettings() if name.endswith("_url")]
        assert {url.host for url in urls} == {"127.0.0.1"}
        yield server


@pytest.fixture
def fetch(cli):
    def run(source, first, last=None):
        sources = (part for name in source.split() for part in ("--source", name))
        return cli("prices", "fetch", "--from", first, "--to", last or first, *sources, "--print")

    return run
