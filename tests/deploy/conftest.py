import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from quarterhour_cli.stack.apache import NoApacheKafkaError
from tests.deploy.stores import running_stores
from tests.support.servers import broker_choice


@pytest.fixture(scope="package")
def stores():
    # Not under pytest's own folder, which PostgreSQL's user may not enter.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as later:
        try:
            started = later.enter_context(running_stores(Path(folder)))
        except NoApacheKafkaError as error:
            if broker_choice() == "apache":
                raise
            pytest.skip(f"Apache Kafka cannot be had: {error}")
        yield started
