import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence

from quarterhour.events.arrivals import Arrivals
from quarterhour.events.topics import COSTS, partition_of
from quarterhour.settings import Settings
from quarterhour.stores.costs.keys import OUTAGES, Keys, connect
from quarterhour.stores.costs.running_cost import RunningCost, announcement
from quarterhour.streaming import faust_worker
from quarterhour.streaming.publisher import Outgoing, Publisher
from quarterhour.streaming.step import Received, Step
from quarterhour_pricing.pricer import Pricer

_BATCH_COSTS = 1000


def run(settings: Settings, stop: threading.Event) -> None:
    pricer = Pricer(connect(settings), Keys(settings.namespace))
    publisher = Publisher(settings, stop)

    def handle(events: Sequence[Received]) -> Iterator[Outgoing]:
        filling: dict[int, list[RunningCost]] = defaultdict(list)
        for cost in pricer.take(Arrivals.of(events)):
            partition = partition_of(cost.meter, publisher.partitions(COSTS))
            filling[partition].append(cost)
            if len(filling[partition]) == _BATCH_COSTS:
                yield Outgoing(announcement(filling.pop(partition)), partition=partition)
        for partition, costs in filling.items():
            yield Outgoing(announcement(costs), partition=partition)

    faust_worker.run(Step("pricing", settings, handle, publisher, stop, OUTAGES))
