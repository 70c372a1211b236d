"""What the server refuses."""

import asyncio
import re
import time
from pathlib import Path

import aiohttp
import matplotlib
import pytest
from fontTools.ttLib import TTFont
from yarl import URL

import advisor
from advisor.base.errors import InputError
from advisor.classroom.room import trainee_name
from advisor.classroom.web import guard
from advisor.classroom.web.address import invitation, listen
from tests.cab.driving import synchronous
from tests.classroom.classes import CODE, holding, no_exercise
from tests.support.pages import joined, new_browser, until


async def ask(http, url, **options):
    async with http.request("POST" if "data" in options else "GET", url, **options) as answer:
        return answer.status, await answer.text(errors="replace")


@synchronous
async def test_no_cab_starts_without_the_code_or_from_another_origin(monkeypatch):
    monkeypatch.setattr(guard, "WRONG_CODE_DELAY", 0.2)
    async with holding(make_exercise=no_exercise) as held, new_browser() as http:
        door = URL(held.link).with_query(None)
        assert (await ask(http, door))[0] == 403
        assert (await ask(http, door / "join", data={"name": "Ana"}))[0] == 403
        started = time.monotonic()
        status, text = await ask(http, door / "join", data={"name": "Ana", "code": "tejo43"})
        assert (status, "not the class" in text) == (403, True)
        assert time.monotonic() - started >= 0.19

        form = {"name": "Ana", "code": CODE}
        for origin in (str(door.origin().with_port(1)), "null", "http://["):
            assert (await ask(http, door / "join", data=form, headers={"Origin": origin}))[0] == 403
        assert (await ask(http, door / "join", data=form | {"name": "a" * 5000}))[0] == 413
        assert held.room.seats == []
        assert (await ask(http, door.with_query(code=f" {CODE.upper()}")))[0] == 200


@synchronous
async def test_many_guesses_at_once_learn_nothing_and_hold_up_no_other_address(monkeypatch):
    monkeypatch.setattr(guard, "WRONG_CODE_DELAY", 1000)
    gate = guard.CodeGuard(CODE)
    guesses = [asyncio.create_task(gate.admit(str(n), "a")) for n in range(guard.GUESSES_AT_ONCE)]
    await asyncio.sleep(0)
    assert await gate.admit(CODE, "a") is guard.Admission.TOO_MANY_GUESSES
    assert await gate.admit(CODE, "b") is guard.Admission.GRANTED
    assert not any(guess.done() for guess in guesses)


def test_an_allowance_refills_evenly_up_to_its_size():
    now = [0.0]
    allowance = guard.TokenBucket(3, 2, lambda: now[0])
    assert [allowance.spend() for _ in range(4)] == [True, True, True, False]
    now[0] = 0.5
    assert [allowance.spend() for _ in range(2)] == [True, False]
    now[0] = 100
    assert (allowance.spend(4), allowance.spend(3)) == (False, True)


@synchronous
async def test_a_seat_is_its_own_browser_s_alone_and_the_room_has_a_size():
    async with (
        holding(cabs=2, make_exercise=no_exercise) as held,
        joined(held.link, "Ana") as ana,
        joined(held.link, "<script>") as other,
    ):
        for url in (ana.url, ana.url / "socket", ana.url / "debrief"):
            assert (await ask(other.http, url))[0] == 404
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await ana.http.ws_connect(ana.url / "socket", origin=str(ana.url.origin().with_port(1)))

        join = ana.url.with_path("/join")
        for name, refusal in (("ANA", "That name is taken"), ("Rui", "it has 2 cabs")):
            status, text = await ask(other.http, join, data={"code": CODE, "name": name})
            assert (status, refusal in text) == (400, True)
        assert (await ask(ana.http, join, data={"code": CODE, "name": " ana "}))[0] == 200
        assert len(held.room.seats) == 2

        door = (await ask(other.http, held.link))[1]
        assert "Go on as &lt;script&gt;" in door
        assert "Ana" not in door
        cab = (await ask(other.http, other.url))[1]
        assert "&lt;script&gt;</bdi>" in cab
        assert "//" not in cab + door
        for name in ("page.css", "cab.js", "screen.js", "regular.ttf", "bold.ttf", "server.py"):
            status, _text = await ask(ana.http, ana.url.with_path(f"/static/{name}"))
            assert status == (404 if name == "server.py" else 200)


@synchronous
async def test_messages_of_the_wrong_kind_size_or_rate_close_the_page():
    async with holding(make_exercise=no_exercise) as held, joined(held.link, "Ana") as page:
        unknown = 4000, "The page sent a message that a cab does not take."
        for texts, closing in (
            (['{"type":"key","key":"ctrl+c"}'], unknown),
            (['{"type":"key","key":"f","scenario":"mine.toml"}'], unknown),
            (['{"type":"size","columns":79,"rows":24}'], unknown),
            (["["], unknown),
            ([" " * 300], (1009, "")),
            (['{"type":"size","columns":80,"rows":24}'] * 60, (4000, "Over 100 messages")),
        ):
            for text in texts:
                await page.socket.send_str(text)
            await until(lambda: page.closing)
            assert (page.closing[0], page.closing[1][: len(closing[1])]) == closing
            await page.connect()


@pytest.mark.parametrize("typed", ["", "  ", "a" * 61, "A\x1b[2J", "a\u202eb", "\u200d", "\ud800"])
def test_names_that_are_refused(typed):
    with pytest.raises(InputError, match="name"):
        trainee_name(typed)


def test_a_name_is_tidied_and_otherwise_kept():
    assert trainee_name(" Joa\u0303o \n d'Ávila 東京 ") == "João d'Ávila 東京"


def test_it_listens_on_loopback_and_says_who_can_reach_any_other_address():
    with listen("0") as listener:
        host, port = listener.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match=f"port {port} is in use"):
            listen(f"127.0.0.1:{port}")
    assert not invitation("::1", 80, "a").is_exposed
    assert invitation("::1", 80, "a&b").links == ["http://[::1]:80/?code=a%26b"]
    for host in ("0.0.0.0", "192.0.2.7"):
        links, reach, is_exposed = invitation(host, 80, "a")
        assert (is_exposed, "Anyone" in reach, "not encrypted" in reach) == (True, True, True)
        assert links
        assert "0.0.0.0" not in "".join(links)


@pytest.mark.parametrize("address", ["", "web", "70000", "localhost:", "localhost:80/x", "[::1"])
def test_addresses_that_are_refused(address):
    with pytest.raises(InputError, match=r"not \[HOST:\]PORT"):
        listen(address)


def test_the_page_can_draw_every_sign_of_the_cab():
    """It draws braille and blocks itself, and takes the rest from its font."""
    font = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSansMono.ttf")
    package = Path(advisor.__file__).parent
    sources = [*package.glob("cab/**/*.py"), package / "data/languages/pt.po"]
    signs = set(re.sub(r"[\n\u2800-\u28ff]", "", "".join(x.read_text("utf-8") for x in sources)))
    with TTFont(font) as face:
        assert signs - set(map(chr, face.getBestCmap())) == set()
