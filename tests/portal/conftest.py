"""Fixtures that drive the portal in headless Chromium, which is found on PATH or named by PROMPTMOAT_CHROMIUM."""

import json
import os
import re
import shutil
import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 30_000


class Site:
    """A server, with the password that its first start showed."""

    def __init__(self, server):
        self.server, self.url = server, server.url
        self.password = re.search(r"Password: (\S+)", server.log.read_text())[1]

    def post(self, path, token, body):
        """Returns the status and the JSON of the answer."""
        request = urllib.request.Request(
            self.url + path, json.dumps(body).encode(), {"authorization": f"Bearer {token}"}
        )
        try:
            response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return response.status, json.load(response)

    def scan(self, token, text, **fields):
        """Returns the report."""
        status, report = self.post("/v1/scan", token, {"text": text, **fields})
        assert status == 200, report
        return report


# Playwright runs an event loop on this thread for as long as it is open, and other tests need to start their own.
@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("PROMPTMOAT_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.fail("Chromium is not on PATH: install it, or set PROMPTMOAT_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def start_site(start_server):
    """Starts a server of the test's own, with extra flags."""
    sites = []

    def start(*flags):
        sites.append(Site(start_server(*flags)))
        return sites[-1]

    yield start
    for site in sites:
        site.server.stop()


@pytest.fixture
def site(start_site):
    return start_site()


@pytest.fixture
def sign_in(browser):
    """Opens a signed-in page. A script error, a breach of the CSP or a server error in it fails the test."""
    contexts, faults = [], []

    def note_console(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def note_response(response):
        if response.status >= 500 or (response.status >= 400 and "/assets/" in response.url):
            faults.append(f"{response.status} {response.url}")

    def open_page(site, name="admin", password=None):
        contexts.append(browser.new_context(base_url=site.url, viewport={"width": 1440, "height": 900}))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", note_console)
        page.on("response", note_response)
        page.goto("/portal/")
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill(password or site.password)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{site.url}/portal/")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(site, sign_in):
    """The overview of a new site, signed in as its admin."""
    return sign_in(site)
