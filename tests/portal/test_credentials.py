"""The portal asks, and the command line warns, before a credential goes to another host."""

import json
import subprocess

import pytest
from playwright.sync_api import expect

VARIABLE = "PROMPTMOAT_UPSTREAM_ACME"
# No test here makes a request with the key or raises an alert, so nothing is sent to these.
HOME, ELSEWHERE = "https://llm.example.com", "https://other.example.org"


@pytest.fixture
def site(start_site, monkeypatch):
    """A server that has the credential, and a key that sends it to HOME."""
    popen = subprocess.Popen
    with monkeypatch.context() as patch:
        # The server's fixture passes on no PROMPTMOAT_ variable.
        patch.setattr(subprocess, "Popen", lambda *args, env, **rest: popen(*args, env=env | {VARIABLE: "x"}, **rest))
        site = start_site()
    keys(site, "create", "--name", "acme", "--openai-upstream", f"{HOME}/v1", "--openai-key-env", VARIABLE)
    return site


def keys(site, *arguments):
    command = [site.server.binary, "keys", *arguments, "--data-dir", site.server.data_dir]
    return subprocess.run(command, env=site.server.environment, capture_output=True, text=True, check=False)


def saved_url(site):
    return json.loads(keys(site, "list", "--format", "json").stdout)[0]["openai_upstream"]


def submit(field, value):
    field.fill(value)
    field.press("Enter")


def test_the_portal_asks_before_a_keys_credential_moves(site, page, upstream):
    page.goto("/portal/keys")
    page.get_by_role("link", name="acme").click()
    page.wait_for_load_state()
    url, question = page.get_by_label("OpenAI base URL"), page.locator("#confirmation")

    submit(url, "")
    expect(question).to_contain_text(f"{VARIABLE} will be sent to {upstream.url}, the server's default upstream.")
    question.get_by_role("button", name="Cancel").click()
    expect(page.locator("form[aria-busy]")).to_have_count(0)
    assert saved_url(site) == f"{HOME}/v1"

    submit(url, f"{ELSEWHERE}/v1")
    expect(question).to_contain_text(f"The credential in {VARIABLE} will be sent to {ELSEWHERE}.")
    with page.expect_navigation():
        question.get_by_role("button", name="Save").click()
    assert saved_url(site) == f"{ELSEWHERE}/v1"

    with page.expect_navigation():
        submit(url, f"{ELSEWHERE}/v2")
    assert saved_url(site) == f"{ELSEWHERE}/v2"


def test_the_portal_asks_before_a_webhook_moves_with_its_secret(page):
    page.goto("/portal/alerts/destinations")
    page.get_by_role("button", name="Add Webhook").click()
    page.locator("#new-webhook").get_by_label("Name").fill("On call")
    submit(page.locator("#new-webhook").get_by_label("URL"), f"{HOME}/hook")
    with page.expect_navigation():
        page.get_by_role("button", name="Done").click()

    page.get_by_role("button", name="Edit").click()
    submit(page.locator("dialog[open]").get_by_label("URL"), f"{ELSEWHERE}/hook")
    question = page.locator("#confirmation")
    expect(question).to_contain_text(f"current secret will be sent to {ELSEWHERE}.")
    question.get_by_role("button", name="Save").click()
    expect(page.locator("tbody")).to_contain_text(ELSEWHERE)


def test_the_command_line_refuses_a_bound_move_and_warns_of_an_unbound_one(site, tmp_path):
    config = tmp_path / "bound.yaml"
    config.write_text(f"credential_hosts: {{{VARIABLE}: [llm.example.com]}}")
    refused = keys(site, "edit", "acme", "--openai-upstream", ELSEWHERE, "--config", config)
    assert refused.returncode != 0
    assert f"{VARIABLE} may not be sent to {ELSEWHERE}" in refused.stderr
    assert saved_url(site) == f"{HOME}/v1"

    assert "warning" not in keys(site, "edit", "acme", "--openai-upstream", f"{HOME}/v2").stderr
    warned = keys(site, "edit", "acme", "--openai-upstream", ELSEWHERE)
    assert (warned.returncode, warned.stdout) == (0, "")
    assert f"warning: the credential in {VARIABLE} is now sent to {ELSEWHERE}" in warned.stderr
