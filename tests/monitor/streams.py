import json


def events_in(answer):
    """Each (name, data) of an open stream."""
    name = None
    for line in answer.iter_lines():
        if line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line.startswith("data: "):
            yield name, json.loads(line.removeprefix("data: "))


def up_to(events, last):
    """The events that come, by name, until the one called `last`."""
    seen = {}
    for name, data in events:
        seen[name] = data
        if name == last:
            return seen
    raise AssertionError(f"the stream ended after {seen}")
