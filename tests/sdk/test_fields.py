"""Every string field in the SDKs' types is redacted if it is text, and arrives unchanged if it is an id or media.

When a newer SDK fails this, the wire crate's `reader/names.rs` or the lists here lack its new field.
"""

import json
import random
from collections import Counter

import pytest
from shapes import EVENTS, REPLIES, REQUESTS, examples, strings

EMAIL = "ana.silva@example.org"
TEXT = f"Write to {EMAIL} today"
# It would be masked in any field that is scanned.
OPAQUE = "ghp_" + "aB3x" * 9
MEDIA = f"data:application/octet-stream;base64,{OPAQUE}"
OPAQUE_KEYS = {"id", "model", "signature", "fingerprint", "fallback_credit_token", "review_target", "routing_key"}
MEDIA_KEYS = {"image_url", "audio_url", "file_data", "file_url", "partial_image_b64"}
CREDENTIAL_KEYS = {"authorization", "authorization_token", "headers", "domain_secrets", "server_url"}
QUESTION = {"model": "m", "input": "Hello", "prompt": "Hello", "messages": [{"role": "user", "content": "Hello"}]}


def filling(path):
    name = path[-1] if path else ""
    if name in MEDIA_KEYS:
        return MEDIA
    is_id = name.endswith(("_id", "_ids")) and name != "user_id"
    is_opaque = name in OPAQUE_KEYS or name.startswith("encrypted_") or path[-2:] == ("fallback_credit_token", "token")
    return OPAQUE if is_id or is_opaque else TEXT


def is_connection(path):
    return CREDENTIAL_KEYS.intersection(path) or path[-2:] == ("mcp_servers", "url")


def without_signed(value):
    if isinstance(value, list):
        return [without_signed(inner) for inner in value]
    if isinstance(value, dict):
        is_signed = value.get("type") in ("thinking", "thinking_delta", "compaction", "compaction_delta")
        return {} if is_signed else {name: without_signed(inner) for name, inner in value.items()}
    return value


def faults(given, passed_on):
    def verbatim(body):
        return Counter(path for path, text in strings(body) if text in (OPAQUE, MEDIA))

    unscanned = [path for path, text in strings(without_signed(passed_on)) if EMAIL in text and not is_connection(path)]
    broken = verbatim(given) - verbatim(passed_on)
    return {f"unscanned: {'.'.join(path)}" for path in unscanned} | {f"broken: {'.'.join(path)}" for path in broken}


@pytest.fixture(scope="module")
def key(server):
    return server.key({"citadel": {"enabled": False}})


@pytest.mark.parametrize("route", REQUESTS)
def test_every_field_of_a_request(server, upstream, key, route):
    found = set()
    for body in examples(REQUESTS[route], filling):
        upstream.reply({})
        answer = server.call(route, key, body)
        assert answer.status == 200, answer.text
        found |= faults(body, upstream.received[-1].json)
        if MEDIA in json.dumps(body):
            assert answer.headers["x-promptmoat-unscanned"], body
    assert upstream.received
    assert found == set()


@pytest.mark.parametrize("route", REPLIES)
def test_every_field_of_a_reply(server, upstream, key, route):
    found = set()
    for body in examples(REPLIES[route], filling):
        upstream.reply(body)
        answer = server.call(route, key, QUESTION)
        assert answer.status == 200, answer.text
        found |= faults(body, answer.json)
    assert upstream.received
    assert found == set()


@pytest.mark.parametrize("route", EVENTS)
def test_every_field_of_an_event(server, upstream, key, route):
    found = set()
    for event in examples(EVENTS[route], filling):
        upstream.stream([event])
        lines = server.call(route, key, QUESTION).text.splitlines()
        events = [json.loads(line.removeprefix("data: ")) for line in lines if line.startswith("data: ")]
        assert any(passed_on.get("type") == event.get("type") for passed_on in events), events
        found |= faults(event, events)
    assert upstream.received
    assert found == set()


def test_the_providers_scores_stay_numbers(server, upstream, key):
    chance = random.Random(1)
    scores = {f"category/{at}": chance.random() / 10 ** (at % 7) for at in range(700)}
    result = {"type": "moderation_result", "flagged": False, "category_scores": scores}
    upstream.reply({"output": [], "moderation": {"input": result, "output": result}})
    assert server.call("/v1/responses", key, QUESTION).json["moderation"] == {"input": result, "output": result}
