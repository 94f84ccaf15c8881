"""The two pages. Neither holds any data: the dashboard fetches it all from the API."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from quarterhour_monitor.access import Token, viewer

router = APIRouter(include_in_schema=False)
_PAGES = Path(__file__).parents[1] / "pages"


@router.get("/")
def dashboard(request: Request, token: Token) -> Response:
    try:
        viewer(request, token)
    except HTTPException as refusal:
        if refusal.status_code not in (401, 403):
            raise
        return RedirectResponse("/sign-in", 303)
    return FileResponse(_PAGES / "dashboard.html")


@router.get("/sign-in")
def sign_in() -> Response:
    return FileResponse(_PAGES / "sign-in.html")
