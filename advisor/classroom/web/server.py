"""The class's web server. A seat belongs to the browser that took it, which a cookie names."""

import contextlib
import secrets
import socket
from collections.abc import AsyncIterator
from pathlib import Path
from weakref import WeakKeyDictionary

import jinja2
import matplotlib
from aiohttp import web
from aiohttp.typedefs import Handler

from advisor.base.errors import InputError
from advisor.classroom.room import LONGEST_TRAINEE_NAME, Room
from advisor.classroom.seat import Seat
from advisor.classroom.web.connection import PageConnection, new_allowance
from advisor.classroom.web.guard import Admission, CodeGuard, TokenBucket, is_from_elsewhere
from advisor.words.language import _, current_language

LARGEST_FORM = 4096
"""Bytes."""
COOKIE_LIFE = 24 * 3600
_FOLDER = Path(__file__).parent
# matplotlib brings a font that has the cab's arrows, frames and signs.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_STATIC_FILES = {
    "page.css": _FOLDER / "page.css",
    "cab.js": _FOLDER / "cab.js",
    "screen.js": _FOLDER / "screen.js",
    "regular.ttf": _FONTS / "DejaVuSansMono.ttf",
    "bold.ttf": _FONTS / "DejaVuSansMono-Bold.ttf",
}
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".ttf": "font/ttf"}
_SAFE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache, private",
}


class ClassServer:
    def __init__(self, room: Room, code: str, listener: socket.socket) -> None:
        self._room, self._guard, self._listener = room, CodeGuard(code), listener
        # Cookies take no account of ports, and one machine may serve two classes.
        self._cookie = f"advisor-{listener.getsockname()[1]}"
        self._allowances: WeakKeyDictionary[Seat, TokenBucket] = WeakKeyDictionary()
        self._pages = jinja2.Environment(loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True)

    @contextlib.asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        """At the end the room is closed, so that every run is kept."""
        app = web.Application(client_max_size=LARGEST_FORM, middlewares=[self._check_origin])
        app.on_response_prepare.append(_add_safe_headers)
        app.router.add_get("/", self._door)
        app.router.add_post("/join", self._join)
        app.router.add_get("/cab/{key}", self._cab)
        app.router.add_get("/cab/{key}/socket", self._socket)
        app.router.add_get("/cab/{key}/debrief", self._debrief)
        app.router.add_get("/static/{name}", _static)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=2)
        await runner.setup()
        try:
            await web.SockSite(runner, self._listener).start()
            yield
        finally:
            await self._room.close()
            await runner.cleanup()

    @web.middleware
    async def _check_origin(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if is_from_elsewhere(request):
            raise web.HTTPForbidden(text=_("A page from another site cannot open a cab."))
        return await handler(request)

    async def _door(self, request: web.Request) -> web.Response:
        code = request.query.get("code", "")
        return await self._refusal(request, code) or self._name_form(request, code)

    async def _join(self, request: web.Request) -> web.Response:
        try:
            form = await request.post()
        except (ValueError, LookupError):
            raise web.HTTPBadRequest(text=_("The form could not be read.")) from None
        code, name = (x if isinstance(x := form.get(key), str) else "" for key in ("code", "name"))
        if refusal := await self._refusal(request, code):
            return refusal
        own = self._own_seats(request)
        try:
            seat = self._room.join(name, own[0].browser if own else secrets.token_urlsafe(24))
        except InputError as error:
            return self._name_form(request, code, name, str(error))
        response = web.Response(status=303, headers={"Location": f"/cab/{seat.key}"})
        response.set_cookie(
            self._cookie, seat.browser, max_age=COOKIE_LIFE, httponly=True, samesite="Lax"
        )
        return response

    async def _cab(self, request: web.Request) -> web.Response:
        return self._page("cab.html", 200, seat=self._seat(request))

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        seat = self._seat(request)
        # The seat's, so that connecting again does not refill it.
        allowance = self._allowances.setdefault(seat, new_allowance())
        return await PageConnection(seat, allowance).serve(request)

    async def _debrief(self, request: web.Request) -> web.Response:
        if not (page := self._seat(request).debrief_page):
            raise web.HTTPNotFound(text=_("There is no debrief yet."))
        headers = {"Content-Disposition": 'attachment; filename="debrief.html"'}
        return web.Response(body=page, content_type="text/html", charset="utf-8", headers=headers)

    async def _refusal(self, request: web.Request, code: str) -> web.Response | None:
        """None if the code is right."""
        if not code:
            return self._page("door.html", 403)
        match await self._guard.admit(code, request.remote or ""):
            case Admission.WRONG_CODE:
                return self._page("door.html", 403, problem=_("That is not the class's code."))
            case Admission.TOO_MANY_GUESSES:
                problem = _("Too many wrong codes. Wait a few seconds, and try again.")
                return self._page("door.html", 429, problem=problem)
        return None

    def _name_form(
        self, request: web.Request, code: str, name: str = "", problem: str = ""
    ) -> web.Response:
        own, longest = self._own_seats(request), LONGEST_TRAINEE_NAME
        values = {"code": code, "name": name, "problem": problem, "own": own, "longest": longest}
        return self._page("door.html", 400 if problem else 200, **values)

    def _own_seats(self, request: web.Request) -> list[Seat]:
        browser = request.cookies.get(self._cookie, "").encode(errors="replace")
        return [x for x in self._room.seats if secrets.compare_digest(x.browser.encode(), browser)]

    def _seat(self, request: web.Request) -> Seat:
        for seat in self._own_seats(request):
            if seat.key == request.match_info["key"]:
                return seat
        problem = _("This browser has no such cab. Join with the class's code.")
        page = self._page("door.html", 404, problem=problem)
        raise web.HTTPNotFound(text=page.text, content_type="text/html")

    def _page(self, template: str, status: int, **values: object) -> web.Response:
        text = self._pages.get_template(template).render(values, _=_, language=current_language())
        return web.Response(text=text, status=status, content_type="text/html")


async def _static(request: web.Request) -> web.FileResponse:
    if (path := _STATIC_FILES.get(request.match_info["name"])) is None:
        raise web.HTTPNotFound
    return web.FileResponse(path, headers={"Content-Type": _MEDIA_TYPES[path.suffix]})


async def _add_safe_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_SAFE_HEADERS)
