import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing

from sqlalchemy import Connection

from quarterhour.events.arrivals import Arrivals
from quarterhour.events.topics import FEEDING_BILLING
from quarterhour.settings import Settings
from quarterhour.stores.ledger import STORE, views
from quarterhour.stores.sql import OUTAGES, Database
from quarterhour.streaming import faust_worker
from quarterhour.streaming.client import BrokerUnavailableError
from quarterhour.streaming.health import gauge
from quarterhour.streaming.lifecycle import Stopping, through_outages
from quarterhour.streaming.offsets import Progress
from quarterhour.streaming.publisher import Outgoing, Publisher
from quarterhour.streaming.step import Received, Step
from quarterhour_billing.closing import Closer
from quarterhour_billing.intake import Intake
from quarterhour_billing.outbox import relay

_LOOK_EVERY_SECONDS = 0.25


def run(settings: Settings, stop: threading.Event) -> None:
    ledger = Database(settings.ledger_url, STORE)

    def prepare() -> None:
        ledger.migrate()
        with ledger.writing() as connection:
            Intake(connection, time.time()).take_built_ins()

    def handle(events: Sequence[Received]) -> list[Outgoing]:
        with ledger.writing() as connection:
            Intake(connection, time.time()).take(Arrivals.of(events))
        return []

    through_outages(prepare, OUTAGES, stop)

    def looking(view: Callable[[Connection], float]) -> float:
        with ledger.reading() as connection:
            return view(connection)

    gauge(
        "outbox_age_seconds",
        "Of the oldest unpublished document",
        lambda: looking(views.outbox_age),
    )
    gauge("held_periods", "Periods that lack something", lambda: looking(views.held_count))
    step = Step("billing", settings, handle, Publisher(settings, stop), stop, OUTAGES)
    faust_worker.run(step, lambda: _keep_closing(ledger, settings, stop))


def _keep_closing(ledger: Database, settings: Settings, stop: threading.Event) -> None:
    closer, publisher = Closer(ledger, settings), Publisher(settings, stop)

    def unless_stopping() -> None:
        if stop.is_set():
            raise Stopping

    def close_some() -> bool:
        relay(ledger, publisher)
        with ledger.reading() as connection:
            now = views.now(connection, settings)
        if now is None or not (due := closer.due(now, time.time())):
            return False
        # What Kafka has accepted belongs on the invoice, even if it has not reached us yet.
        progress.catch_up(FEEDING_BILLING, unless_stopping)
        for period in due:
            unless_stopping()
            closer.close(period, now)
        return True

    with closing(Progress(settings)) as progress:
        while not stop.is_set():
            if not through_outages(close_some, (*OUTAGES, BrokerUnavailableError), stop):
                stop.wait(_LOOK_EVERY_SECONDS)
