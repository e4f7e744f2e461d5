"""What the board says of causes, counts, savings and ages, in Chromium."""

import time

import pytest
from playwright.async_api import expect

from tests.daemon.board.desk import CLOSURE, GROUNDING
from tests.support.problems import aircraft, at, flight, order, problem, span

pytestmark = pytest.mark.asyncio(loop_scope="module")

CANCELLATION = {"id": "cnl", "type": "flight_cancelled", "flight": "XF3"}


async def accept(desk, disruption):
    await desk.send("disruption.reported", disruption)
    before = await desk.picture(lambda picture: picture["proposal"])
    await desk.send("plan.accepted", {"plan": before["proposal"]["id"]})
    await desk.picture(lambda picture: picture["revision"] > before["revision"])


async def open_order(page, desk):
    await page.goto(desk.page_url)
    await page.get_by_role("tab", name="Orders").click()
    await page.get_by_role("tabpanel").get_by_role("button", name="O1").click()
    return page.locator("#details")


async def test_an_order_that_is_late_for_two_reasons_shows_the_share_of_each(page, desk):
    flights = [
        flight("XF3", "HUB", "AAA", 60),
        flight("XF5", "HUB", "AAA", 355, "T2", types=["B733"]),
    ]
    tails = [aircraft("T1", "HUB"), aircraft("T2", "HUB", type="B733")]
    await desk.load(problem(tails, flights, [order("O1", "HUB", "AAA", 4, ["XF3"], due=120)]))
    await accept(desk, CANCELLATION)
    await desk.send("disruption.reported", GROUNDING | {"aircraft": "T2", **span(0, 370)})
    await desk.proposal()
    details = await open_order(page, desk)
    await expect(details).to_contain_text("late by 5 h 10 min")
    await expect(details).to_contain_text("the cancellation of XF3 (295 min)")
    await expect(details).to_contain_text("T2 is grounded at HUB until 18:10Z (15 min)")


async def test_an_order_whose_flight_was_cancelled_names_the_cancellation(page, desk):
    await accept(desk, CANCELLATION)
    details = await open_order(page, desk)
    await expect(details).to_contain_text(
        "it was offloaded because of the cancellation of XF3; no flights connect BBB to HUB"
    )
    await expect(details.get_by_role("row", name="In force")).to_contain_text("On no flight")


async def test_a_closed_destination_is_not_on_time_and_a_search_hides_no_disruption(page, desk):
    await desk.send("disruption.reported", CLOSURE | {"airport": "HUB", **span(170, 220)})
    await desk.proposal()
    details = await open_order(page, desk)
    in_force = details.get_by_role("row", name="In force")
    await expect(in_force).to_contain_text("XF3: HUB is closed until")
    await expect(in_force).not_to_contain_text("on time")
    await page.locator("#search").fill("O1")
    await page.get_by_role("tab", name="Disruptions").click()
    await expect(page.get_by_role("tabpanel")).to_have_text(
        "Nothing here matches the search for “O1”."
    )


async def test_delays_that_are_taken_back_are_not_counted_as_delays(page, desk):
    await accept(desk, CLOSURE)
    await desk.send("disruption.cleared", {"id": "fog"})
    await page.goto(desk.page_url)
    await expect(page.locator("#summary .tally")).to_have_text("1 earlier departure.")


async def test_a_change_by_hand_claims_no_saving_on_doing_nothing(page, desk):
    await page.goto(desk.page_url)
    summary = page.locator("#summary")
    await desk.send("lock.set", {"flight": "XF1", "aircraft": "T2"})
    await expect(summary).to_contain_text("Cost 80")
    await expect(summary).to_contain_text("Doing nothing would break a lock.")
    await desk.send("lock.released", {"flight": "XF1"})
    await desk.send("lock.set", {"flight": "XF4", "departure": at(330)})
    await expect(summary).to_contain_text("The same cost as only carrying out the locks.")


async def test_a_page_that_is_loaded_during_an_outage_gives_the_outage_s_age(
    page, desk, monkeypatch
):
    transport = desk.daemon.transport
    monkeypatch.setattr(transport, "connected", False)
    await page.goto(desk.page_url)
    await expect(page.locator("#banners")).to_contain_text("The age of this picture is not known")
    monkeypatch.setattr(transport, "last_heard", time.time() - 1230)
    await page.reload()
    await expect(page.locator("#banners")).to_contain_text("20 min ago")
