"""One publisher's web site: asked gently, again after a fault, and never without limits."""

import logging
import re
import threading
import time
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

import httpx
import tenacity

from quarterhour.errors import QuarterhourError
from quarterhour.streaming.lifecycle import Stopping

PAUSE_SECONDS = 0.5
"""Between two requests. ENTSO-E allows 400 a minute; the others publish no limit."""
BACK_OFF_SECONDS = 2.0
ATTEMPTS = 4
SILENT_SECONDS = 60.0
ANSWER_SECONDS = 300.0
MOST_BYTES = 2**26
_LONGEST_WAIT = 60
_USUAL_BAN = 600
_MOST_REDIRECTS = 3
_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*){0,3}<(!doctype html|html|head|body)",
    re.IGNORECASE | re.DOTALL,
)


class FetchError(QuarterhourError):
    """One request failed; others may not."""


class OutageError(FetchError):
    """The publisher is down or out of reach."""


class TurnedAwayError(FetchError):
    """The publisher wants no more requests for now."""


def _hide_token(record: logging.LogRecord) -> bool:
    record.msg = re.sub(r"(securityToken=)[\w.~-]+", r"\1***", record.getMessage())
    record.args = None
    return True


# httpx logs each URL, and httpcore the headers of each answer.
for _logger in ("httpx", "httpcore.http11"):
    logging.getLogger(_logger).addFilter(_hide_token)


def _seconds_to_wait(response: httpx.Response) -> float | None:
    text = response.headers.get("Retry-After", "").strip()
    try:
        if text.isdigit():
            return min(float(text), 86_400)
        return min((parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds(), 86_400)
    except (ValueError, TypeError):
        return None


class Web:
    def __init__(self, base_url: object, stop: threading.Event) -> None:
        self._stop = stop
        self._not_before = 0.0
        self._client = httpx.Client(
            base_url=str(base_url),
            headers={"User-Agent": "quarterhour", "Accept-Encoding": "gzip"},
            timeout=httpx.Timeout(SILENT_SECONDS, connect=10),
        )

    def close(self) -> None:
        self._client.close()

    def get(
        self,
        path: str,
        params: Mapping[str, str | list[str]] | None = None,
        headers: Mapping[str, str] | None = None,
        explained: Collection[int] = (),
    ) -> bytes | None:
        """None if nothing is published. A status in `explained` comes with a body to read."""
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(OutageError),
            stop=tenacity.stop_after_attempt(ATTEMPTS),
            wait=tenacity.wait_exponential(multiplier=BACK_OFF_SECONDS),
            sleep=self._sleep,
            reraise=True,
        )
        request = self._client.build_request("GET", path, params=params, headers=headers)
        return retrying(self._attempt, request, explained)

    def _sleep(self, seconds: float) -> None:
        if self._stop.wait(max(seconds, 0)):
            raise Stopping

    def _take_turn(self) -> None:
        wait = self._not_before - time.monotonic()
        if wait > _LONGEST_WAIT:
            raise TurnedAwayError(f"it limits our rate, so we wait {wait / 60:.0f} minutes")
        self._sleep(wait)
        self._not_before = time.monotonic() + PAUSE_SECONDS

    def _attempt(self, request: httpx.Request, explained: Collection[int]) -> bytes | None:
        for _ in range(_MOST_REDIRECTS + 1):
            self._take_turn()
            try:
                response = self._client.send(request, stream=True)
                try:
                    if response.next_request is None:
                        return self._answer(response, explained)
                finally:
                    response.close()
            except httpx.HTTPError as error:
                raise OutageError(f"no whole answer ({type(error).__name__}: {error})") from None
            # A token must not follow a redirection to another site.
            here, there = request.url, response.next_request.url
            if (there.scheme, there.netloc) != (here.scheme, here.netloc):
                raise FetchError(f"it sends us on to {there.scheme}://{there.host}, another site")
            request = response.next_request
        raise FetchError(f"it redirects more than {_MOST_REDIRECTS} times")

    def _answer(self, response: httpx.Response, explained: Collection[int]) -> bytes | None:
        status = response.status_code
        said = f"HTTP {status} {httpx.codes.get_reason_phrase(status)}"
        if status in (404, 410):
            return None
        if status in (401, 403):
            raise TurnedAwayError(f"{said}: the token is wrong, or this client is blocked")
        if status in (408, 429) or status >= 500:
            wait = _seconds_to_wait(response)
            if wait is None:
                wait = _USUAL_BAN if status == 429 else 0
            self._not_before = max(self._not_before, time.monotonic() + wait)
            raise OutageError(said)
        if not response.is_success and status not in explained:
            raise FetchError(said)
        body = self._body(response)
        if body.strip() and not _PAGE.match(body[:2048]):
            return body
        if not response.is_success:
            raise FetchError(said)
        return None

    def _body(self, response: httpx.Response) -> bytes:
        if response.headers.get("Content-Encoding", "gzip").lower() not in ("gzip", "identity"):
            raise FetchError("its answer is packed in a way that we did not ask for")
        body, deadline = bytearray(), time.monotonic() + ANSWER_SECONDS
        for chunk in response.iter_bytes():
            body += chunk
            self._sleep(0)
            if len(body) > MOST_BYTES:
                raise FetchError(f"its answer is over {MOST_BYTES >> 20} MiB")
            if time.monotonic() > deadline:
                raise OutageError(f"its answer takes over {ANSWER_SECONDS:g} s")
        return bytes(body)
