import pytest

from tests.billing.desk import Desk


@pytest.fixture
def open_desk(database_url):
    opened = []

    def open_(**settings):
        opened.append(Desk(database_url, **settings))
        return opened[-1]

    yield open_
    for each in opened:
        each.database.close()


@pytest.fixture
def desk(open_desk):
    return open_desk()
