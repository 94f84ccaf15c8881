import itertools
from contextlib import closing
from uuid import uuid4

import pytest

from quarterhour.events.arrivals import Arrivals
from quarterhour.settings import Settings
from quarterhour.stores.costs.keys import Keys, connect
from quarterhour.stores.costs.views import Costs
from quarterhour_pricing.pricer import Pricer
from tests.support.portfolio import CONTRACTS, MONTH


class Pricing:
    """The pricing service's own parts on a real Redis, without Kafka."""

    def __init__(self, client):
        self.client, self.keys = client, Keys(uuid4().hex)
        self.pricer, self.costs = Pricer(client, self.keys), Costs(client, self.keys)
        self._received = itertools.count(1)

    def take(self, *events):
        return list(self.pricer.take(Arrivals.of((each, next(self._received)) for each in events)))

    def cost(self, name):
        (found,) = (c for c in self.costs.of(CONTRACTS[name].meter) if c.period == str(MONTH))
        return found


@pytest.fixture
def pricing(redis_url):
    with closing(connect(Settings(redis=redis_url))) as client:
        yield Pricing(client)
