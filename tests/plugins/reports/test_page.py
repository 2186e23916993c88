"""The HTML report, in headless Chromium."""

import shutil

import pytest

import tabukit
from tabukit.constraints import Shipments
from tabukit.routing import RoutingProblem
from tests.plugins.reports import plans
from tests.plugins.reports.plans import HOSTILE, morning
from tests.plugins.roads.mock import Mock, reply

playwright = pytest.importorskip("playwright.sync_api")
GRAY = "rgb(197, 206, 219)"


@pytest.fixture(scope="module")
def browser():
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if program is None:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report. Any message, dialog or request fails the test."""
    page, path, events = (
        browser.new_page(viewport={"width": 1400, "height": 900}),
        tmp_path / "plan.html",
        [],
    )
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: events.append(request.url))

    def show(result):
        result.write(path)
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert set(events) == {path.as_uri()}


def highlighted(page):
    """The routes that the map draws in color."""
    looks = "all => all.map(track => [track.dataset.route, getComputedStyle(track).stroke])"
    tracks = page.locator(".track:visible").evaluate_all(looks)
    return sorted(int(route) for route, color in tracks if color != GRAY)


def on_screen(page, name):
    """Where the map shows a stop."""
    return page.locator("tbody tr", has_text=name).first.evaluate(
        """row => {
            const {x, y} = new DOMPoint(row.dataset.x, row.dataset.y)
                .matrixTransform(document.querySelector("#map").getScreenCTM());
            return [x, y];
        }"""
    )


def test_choosing_a_route_highlights_it_everywhere(show):
    page = show(morning())
    assert highlighted(page) == [1, 2]
    page.click("summary >> text=Route 1")
    assert highlighted(page) == [1]
    assert sorted(page.locator(".numbers text").all_text_contents()) == ["1", "2"]
    assert page.inner_text("details[open] tbody tr:nth-child(3)").split("\t") == [
        *["2", "Bo's b waits 15 min", "09:30\N{EN DASH}10:00", "09:15", "09:35", "0"]
    ]
    assert page.inner_text(".lane.chosen ol").split("\n") == ["Yard", "Café Ana", "Bo's", "Yard"]
    page.mouse.click(*on_screen(page, "Cy"))
    assert highlighted(page) == [2]
    assert "Arrive 08:40" in page.inner_text("#tip")
    page.click(".lane >> text=Route 1")
    assert highlighted(page) == [1]
    page.keyboard.press("Escape")
    assert highlighted(page) == [1, 2]
    assert page.locator("details[open]").count() == 0


def test_the_map_zooms_about_the_pointer_and_drags(show):
    page = show(morning())
    (x, y), other = on_screen(page, "Cy"), on_screen(page, "Bo's")
    page.mouse.move(x, y)
    page.mouse.wheel(0, -100)
    page.mouse.down()
    page.mouse.move(x + 50, y + 30, steps=2)
    page.mouse.up()
    assert on_screen(page, "Cy") == pytest.approx([x + 50, y + 30], abs=1)
    assert on_screen(page, "Bo's")[0] - x - 50 == pytest.approx(1.2 * (other[0] - x), abs=1)
    assert highlighted(page) == [1, 2]
    page.click("#zoom-all")
    assert on_screen(page, "Cy") == pytest.approx([x, y])


def test_the_timeline_draws_a_stop_against_its_window(show):
    page = show(
        morning([["b"]], skip_unservable=True, earliest=[0, 0, 570, 0], latest=[999, 999, 600, 999])
    )
    window, service = (
        page.locator(f".lane {kind}").evaluate("path => [path.getBBox().x, path.getBBox().width]")
        for kind in (".window", ".service")
    )
    assert service == pytest.approx([window[0], window[1] * 5 / 30], abs=0.2)


def test_faults_loads_and_the_search_are_shown(show):
    result = plans.infeasible()
    page = show(result)
    assert page.inner_text("header .bad") == "INFEASIBLE"
    assert page.inner_text("#faults ul").lower().split("\n") == list(result.assessment.faults)
    assert "Cy (c), because" in page.inner_text("#left-out")
    assert "4 of 3" in page.inner_text(".load.over")
    assert page.locator(".lane .outside").count() == 1
    assert all(
        word in page.text_content("#course") for word in ("current", "best", "load", "window")
    )


def test_a_periodic_plan_shows_one_day_at_a_time(show):
    page = show(plans.periodic())
    assert highlighted(page) == [1]
    page.click("button >> text=Day 2")
    assert highlighted(page) == [2]
    assert page.locator("summary b:visible, .lane b:visible").all_inner_texts() == ["Route 2"] * 2
    page.fill("#find", "b")
    assert page.inner_text("[aria-pressed=true]") == "Day 1"


def test_names_stay_text_on_the_page(show):
    page = show(plans.hostile())
    page.fill("#find", "</script>")
    page.mouse.move(*on_screen(page, HOSTILE[1]))
    assert page.inner_text("h1") == page.inner_text("tr.found b") == HOSTILE[1]
    assert page.inner_text("#tip").startswith(HOSTILE[1])
    assert HOSTILE[2] in page.inner_text("#left-out")
    assert page.locator("script, img").count() == 1


def test_awkward_plans_load_cleanly(show):
    for make in plans.AWKWARD.values():
        result = make()
        page = show(result)
        assert page.locator(".lane").count() == len(result.solution)
        if result.solution:
            page.locator("summary").first.dispatch_event("click")
            assert highlighted(page) == [1]


def test_five_thousand_stops_stay_usable(show):
    result = plans.crowd(5000)
    page = show(result)
    number, route = next((n, r) for n, r in enumerate(result.solution, 1) if 4321 in r)
    page.fill("#find", "4321")
    assert highlighted(page) == [number]
    playwright.expect(page.locator("tr.found")).to_be_in_viewport()
    assert page.inner_text("tr.found td") == str(route.index(4321) + 1)
    assert page.locator(".numbers text").count() == len(route)
    # The map has closed in on the route, and draws routes, not stops, as elements.
    assert page.evaluate("viewport.box.width < viewport.whole.width / 2")
    assert page.locator("#map *").count() < 1000
    page.click("summary >> text='Route 125'")
    assert highlighted(page) == [125]


def test_pointing_at_a_pickup_rings_its_delivery_too(show):
    page = show(morning([["a", "b", "c"]], constraints=[Shipments(delivers_to={"a": "c"})]))
    page.click("summary")
    page.hover("tr.pickup")
    assert page.locator(".spot circle").count() == 2
    assert "pickup for Cy" in page.inner_text("tr.pickup")


@pytest.fixture
def tile_server():
    image = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
    with Mock() as server:
        server.answer = lambda path: reply(200, image, Content_Type="image/svg+xml")
        yield server.url


def test_tiles_lie_under_their_places_however_the_map_is_moved(browser, tile_server, tmp_path):
    pytest.importorskip("xstatic.pkg.leaflet")
    # Web Mercator draws 66.51° halfway from the equator to the top.
    points = {"yard": (0, 0), "north": (0, 66.51326), "east": (90, 0), "between": (40, 30)}
    problem = RoutingProblem(ids=points, coordinates=list(points.values()), geographic=True)
    url = tile_server + "/{z}/{x}/{y}.png"
    result = tabukit.solve(problem, iterations=1)
    result.write(tmp_path / "plan.html", tiles=url, attribution="<b>Ours</b> & co")
    page, events = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: tile_server in request.url or events.append(request.url))
    page.goto((tmp_path / "plan.html").as_uri())

    def assert_aligned():
        page.wait_for_selector(".leaflet-tile-loaded", timeout=10_000)
        source, left, top, side = page.locator(".leaflet-tile-loaded").last.evaluate(
            "one => { const r = one.getBoundingClientRect(); return [one.src, r.x, r.y, r.width] }"
        )
        zoom, x, y = map(int, source.removesuffix(".png").split("/")[-3:])
        for name, (across, down) in {"north": (0.5, 0.25), "east": (0.75, 0.5)}.items():
            spot = [left + side * (across * 2**zoom - x), top + side * (down * 2**zoom - y)]
            assert on_screen(page, name) == pytest.approx(spot, abs=2)

    assert_aligned()
    page.click("#zoom-in")
    assert_aligned()
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(380, 450, steps=3)
    page.mouse.up()
    assert_aligned()
    assert "<b>Ours</b> & co" in page.locator(".leaflet-control-attribution").inner_text()
    page.close()
    assert events == [(tmp_path / "plan.html").as_uri()]
