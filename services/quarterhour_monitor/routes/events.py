"""Live updates, as server-sent events."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import StreamingResponse

from quarterhour_monitor.access import Token, Viewer
from quarterhour_monitor.site import live_site
from quarterhour_monitor.stores import TheStores
from quarterhour_monitor.streams import Streams

router = APIRouter(tags=["events"])


async def _with_room(request: Request, holder: Viewer) -> AsyncIterator[Streams]:
    """A dependency ends when the answer does, however that comes about."""
    streams: Streams = request.app.state.streams
    with streams.room_for(holder):
        yield streams


@router.get(
    "/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
def events(
    holder: Viewer,
    token: Token,
    stores: TheStores,
    streams: Annotated[Streams, Depends(_with_room)],
    contract: str | None = None,
) -> StreamingResponse:
    """Each kind of event comes once at the start, and again whenever it changes."""
    if contract is not None:
        with live_site(stores, holder, contract):
            pass
    return StreamingResponse(
        streams.events(holder, token or "", contract),
        media_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )
