from contextlib import ExitStack

from quarterhour_monitor import streams
from tests.monitor.office import got
from tests.monitor.scenes import BAKERY, NOON, read, until_noon
from tests.monitor.streams import events_in, up_to
from tests.support.waiting import eventually


def test_a_stream_gives_each_state_and_then_what_changes(office, api):
    until_noon(office, "bakery")
    with api.stream("GET", "/events", params={"contract": "bakery"}) as answer:
        events = events_in(answer)
        first = up_to(events, "contract")
        assert list(first) == ["session", "portfolio", "prices", "alerts", "invoices", "contract"]
        office.take(read("bakery", NOON, NOON + 1))
        assert up_to(events, "contract") == {"contract": got(api, "/contracts/bakery")}
        office.settle()
        assert up_to(events, "portfolio") == {"portfolio": got(api, "/portfolio")}
        office.raise_alert("Dear", BAKERY)
        assert up_to(events, "alerts")["alerts"] != first["alerts"]
        office.desk.close()
        assert up_to(events, "invoices")["invoices"] != first["invoices"]


def test_a_revoked_tokens_stream_ends_though_its_name_is_given_again(office):
    with office.client(office.token(name="leaver")).stream("GET", "/events") as answer:
        events = events_in(answer)
        up_to(events, "invoices")
        office.tokens.revoke("leaver")
        office.token(name="leaver")
        assert list(events) == []


def test_open_streams_are_limited_and_a_closed_one_makes_room(office, api, monkeypatch):
    monkeypatch.setattr(streams, "MOST_FOR_A_TOKEN", 2)
    monkeypatch.setattr(streams, "MOST_STREAMS", 3)
    other = office.client(office.token())

    def statuses(*clients):
        with ExitStack() as held:
            return [
                held.enter_context(each.stream("GET", "/events")).status_code for each in clients
            ]

    assert statuses(api, api, api, other, other) == [200, 200, 429, 200, 429]
    assert eventually(lambda: statuses(api, api) == [200, 200])
