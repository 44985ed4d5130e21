"""Every page, with no traffic and with the demo's."""

import pytest
from playwright.sync_api import expect

UNLABELLED = """[...document.querySelectorAll("input:not([type=hidden], [hidden]), select, textarea, button")]
    .filter(field => field.checkVisibility() && !field.labels.length && !field.ariaLabel && !field.textContent.trim())
    .map(field => field.outerHTML)"""


@pytest.fixture
def demo(start_site, sign_in):
    return sign_in(start_site("--demo"))


@pytest.mark.parametrize("flags", [[], ["--demo"]], ids=["empty", "demo"])
def test_every_page_opens_labels_its_fields_and_fits_a_phone(start_site, sign_in, flags):
    page = sign_in(start_site(*flags))
    paths = page.locator(".sidebar nav a").evaluate_all("links => links.map(link => link.pathname)")
    paths += [f"/portal/settings?tab={tab}" for tab in ["privacy", "citadel", "lists", "yaml"]] + [
        "/portal/rules/pi-001"
    ]
    page.set_viewport_size({"width": 390, "height": 800})
    for path in paths:
        assert page.goto(path).status == 200, path
        assert page.locator(".demo").count() == len(flags)
        assert page.evaluate(UNLABELLED) == [], path
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
    assert page.goto("/portal/no-such-page").status == 404
    assert page.goto("/portal/?range=soon").status == 400


def test_the_demo_leaves_nothing_behind(start_site, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    site = start_site("--demo")
    assert "This is a demo" in site.server.log.read_text()
    assert list(tmp_path.glob("*/data/promptmoat.db"))
    site.server.stop()
    assert not list(tmp_path.iterdir()) and not site.server.data_dir.exists()


def test_a_chart_adds_up_to_its_total_and_is_read_by_keyboard(demo):
    for span in ["24h", "30d"]:
        demo.get_by_role("link", name=span).click()
        demo.wait_for_url(f"**range={span}")
        values = demo.locator(".chart [data-value]").evaluate_all("bars => bars.map(bar => bar.dataset.value)")
        total = sum(int(value.replace(",", "")) for value in values)
        assert total > 0 and demo.locator(".stat .value").first.inner_text() == f"{total:,}"
    demo.locator(".chart").focus()
    demo.keyboard.press("ArrowLeft")
    expect(demo.locator(".tip h4")).to_have_text(demo.locator(".chart g").last.get_attribute("data-title"))

    demo.get_by_role("button", name="Custom").click()
    demo.get_by_label("From", exact=True).fill("2020-01-01")
    demo.get_by_label("To", exact=True).fill("2020-01-31")
    demo.keyboard.press("Enter")
    expect(demo.get_by_text("No requests in this range")).to_be_visible()


def test_filters_last_across_pages_and_the_catalogue_is_searched(demo):
    demo.goto("/portal/events")
    demo.get_by_label("Action").select_option("redact")
    demo.wait_for_url("**/events?action=redact")
    expect(demo.get_by_label("Action")).to_be_focused()
    newest = demo.locator("tbody time").last.get_attribute("datetime")
    demo.get_by_role("link", name="Older").click()
    demo.wait_for_url("**cursor=*")
    assert demo.locator("tbody time").first.get_attribute("datetime") <= newest
    assert set(demo.locator("tbody td:nth-child(2)").all_inner_texts()) == {"Redact"}

    demo.goto("/portal/rules")
    demo.keyboard.press("/")
    demo.keyboard.type("PII-3064")
    expect(demo.locator("tbody tr:visible")).to_have_count(1)


def test_the_theme_follows_the_system_until_it_is_switched(page):
    def is_dark():
        return page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128")

    assert not is_dark()
    page.emulate_media(color_scheme="dark")
    assert is_dark()
    page.get_by_role("button", name="Switch between light and dark").click()
    page.reload()
    assert not is_dark()


def test_the_demo_has_been_round_the_feedback_loop_and_raised_alerts(demo):
    demo.get_by_role("link", name="Alerts").click()
    expect(demo.get_by_text("1 end user banned")).to_be_visible()
    demo.get_by_role("link", name="Review queue").click()
    expect(demo.locator("blockquote").first).to_be_visible()
    demo.get_by_role("link", name="Anomalies").click()
    demo.locator("tbody a").first.click()
    expect(demo.get_by_role("heading", name="Anomaly")).to_be_visible()
    demo.get_by_role("link", name="Models").click()
    demo.get_by_role("link", name="Version 1").click()
    for heading in ["Threshold sweep", "In shadow"]:
        expect(demo.get_by_role("heading", name=heading)).to_be_visible()
