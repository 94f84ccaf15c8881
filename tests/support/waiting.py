import time


def eventually(look, seconds=180):
    """What `look` gives once that is true. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"gave up waiting; last saw {found!r}"
        time.sleep(0.05)
    return found
