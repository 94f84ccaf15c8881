"""Signing in and out, and what every page must say."""

from dataclasses import dataclass
from datetime import datetime

from fastapi import APIRouter, Request, Response

from quarterhour.stores.access.tokens import Holder, Role
from quarterhour.web.server import cause_of
from quarterhour_monitor.access import Token, Viewer, cookie_name
from quarterhour_monitor.portfolio import Portfolio, ThePortfolio
from quarterhour_monitor.stores import TROUBLES, Stores, TheStores

router = APIRouter(tags=["session"])
_COOKIE_SECONDS = 30 * 24 * 3600


@dataclass(frozen=True)
class Session:
    name: str
    role: Role
    customer: str | None
    now: datetime | None
    """To the minute. Null until a simulated clock starts."""
    simulated: bool
    troubles: list[str]
    """Why running costs cannot be given, if they cannot."""


def session_of(holder: Holder, stores: Stores, portfolio: Portfolio) -> Session:
    trouble = portfolio.trouble
    try:
        now = stores.time()
    except TROUBLES as error:
        now, trouble = None, cause_of(error)
    return Session(
        **vars(holder),
        now=now and now.replace(second=0, microsecond=0),
        simulated=stores.simulated,
        troubles=[trouble] if trouble else [],
    )


@router.get("/session")
def session(holder: Viewer, stores: TheStores, portfolio: ThePortfolio) -> Session:
    """Whose token this is, and the time that the services go by."""
    return session_of(holder, stores, portfolio)


@router.post("/session", status_code=204)
def sign_in(request: Request, response: Response, token: Token) -> None:
    """Trade the token for a cookie, which is as good as the token until that is revoked."""
    response.set_cookie(
        cookie_name(request),
        token or "",
        max_age=_COOKIE_SECONDS,
        httponly=True,
        # Not strict, or a link in a mail would always lead to the sign-in page.
        samesite="lax",
        # Behind a proxy that ends TLS, only the browser's Origin tells.
        secure=request.headers.get("origin", str(request.url)).startswith("https:"),
    )


@router.delete("/session", status_code=204)
def sign_out(request: Request, response: Response) -> None:
    """Drop the cookie."""
    response.delete_cookie(cookie_name(request), httponly=True)
