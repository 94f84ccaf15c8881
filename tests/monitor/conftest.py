import pytest

from tests.monitor.office import Office


@pytest.fixture
def office(redis_url, tmp_path):
    with Office(redis_url, f"sqlite:///{tmp_path / 'ledger.db'}") as opened:
        yield opened.start_others().serve()


@pytest.fixture
def api(office):
    return office.client(office.token())
