"""Conversations with thinking, against a provider that binds each block's signature to all that came before it."""

import hashlib
import itertools
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

import anthropic
import pytest

Json = dict[str, Any]
Answer = tuple[int, dict[str, str], Any]

BETA = "thinking-binding-controls-2026-08-01"
EMAIL = "ana.silva@example.org"
ADAPTIVE = {"type": "adaptive"}
THINKING = {"type": "thinking", "thinking": "Let me see."}
FETCH = {"type": "server_tool_use", "id": "srvtoolu_1", "name": "web_fetch", "input": {"url": "https://example.org"}}
PAGE = {"type": "document", "source": {"type": "text", "media_type": "text/plain", "data": f"Write to {EMAIL}."}}
FETCHED = {
    "type": "web_fetch_tool_result",
    "tool_use_id": "srvtoolu_1",
    "content": {"type": "web_fetch_result", "url": "https://example.org", "content": PAGE},
}
MISMATCH = "Invalid `signature` in `thinking` block. The block is bound to a different conversation."


def text(words: str) -> Json:
    return {"type": "text", "text": words}


def refusal(message: str) -> Answer:
    error = {"type": "error", "error": {"type": "invalid_request_error", "message": message}}
    return 400, {"content-type": "application/json", "x-should-retry": "false"}, error


class Provider:
    """Takes the place of the upstream's queue of answers, and checks signatures as Anthropic documents."""

    def __init__(self, received: list[Any]) -> None:
        self.received = received
        self.knows_the_setting = True
        self.write: Callable[[Json], list[Json]] = lambda _: [THINKING, text("Done.")]
        # By signature: the hash of the block's prefix, and the signature of the block before it.
        self.records: dict[str, tuple[str, str | None]] = {}
        self.serial = itertools.count()
        self.blocks_read = 0

    def popleft(self) -> Answer:
        request = self.received[-1]
        body = request.json
        thinking = body.get("thinking", ADAPTIVE)
        has_beta = self.knows_the_setting and BETA in request.headers.get("anthropic-beta", "").split(",")
        if "block_binding" in thinking and not (has_beta and thinking["type"] in ("adaptive", "enabled")):
            return refusal("thinking.block_binding: Extra inputs are not permitted")
        may_drop = thinking.get("block_binding", {}).get("prefix_mismatch_behavior") == "drop_block"

        prefix: list[Any] = [body.get("system"), body.get("tools")]
        previous = None
        self.blocks_read = 0
        for block in blocks_of(body["messages"]):
            if block["type"] != "thinking":
                prefix.append(block)
            elif block["signature"] not in self.records:
                return refusal("Invalid `signature` in `thinking` block")
            elif self.fits(block["signature"], prefix, previous):
                previous = block["signature"]
                self.blocks_read += 1
            elif not may_drop:
                return refusal(MISMATCH)

        if "count_tokens" in request.path:
            return 200, {"content-type": "application/json"}, {"input_tokens": self.blocks_read}
        content = list(self.sign(self.write(body), prefix, previous))
        if body.get("stream"):
            return 200, {"content-type": "text/event-stream"}, events(content)
        return 200, {"content-type": "application/json"}, message(content)

    def fits(self, signature: str, prefix: list[Any], previous: str | None) -> bool:
        signed_prefix, signed_previous = self.records[signature]
        return signed_prefix == digest(prefix) and previous in (None, signed_previous)

    def sign(self, content: list[Json], prefix: list[Any], previous: str | None) -> Iterator[Json]:
        for block in content:
            if block["type"] == "thinking":
                signature = f"signature{next(self.serial)}"
                self.records[signature] = digest(prefix), previous
                previous = signature
                yield block | {"signature": signature}
            else:
                prefix.append(block)
                yield block


def blocks_of(messages: list[Json]) -> Iterator[Json]:
    for turn in messages:
        yield from [text(turn["content"])] if isinstance(turn["content"], str) else turn["content"]


def digest(prefix: list[Any]) -> str:
    return hashlib.sha256(json.dumps(prefix, sort_keys=True).encode()).hexdigest()


def message(content: list[Json]) -> Json:
    usage = {"input_tokens": 1, "output_tokens": 1}
    return {"id": "msg_1", "type": "message", "role": "assistant", "model": "m", "content": content, "usage": usage}


def events(content: list[Json]) -> Iterator[Json]:
    yield {"type": "message_start", "message": message([])}
    for index, block in enumerate(content):
        fields = [name for name in ("text", "thinking", "signature") if name in block]
        yield {"type": "content_block_start", "index": index, "content_block": block | dict.fromkeys(fields, "")}
        for name in fields:
            yield {"type": "content_block_delta", "index": index, "delta": {"type": f"{name}_delta", name: block[name]}}
        yield {"type": "content_block_stop", "index": index}
    yield {"type": "message_delta", "delta": {"stop_reason": "end_turn"}, "usage": {"output_tokens": 1}}
    yield {"type": "message_stop"}


class Chat:
    """An application that sends each reply back as it got it."""

    def __init__(self, url: str, key: str, *, is_streamed: bool = False) -> None:
        self.client = anthropic.Anthropic(base_url=url, api_key=key, max_retries=0)
        self.is_streamed = is_streamed
        self.messages: list[Any] = []

    def say(self, words: str, **options: Any) -> dict[str, str]:
        """Returns the reply's headers."""
        self.messages.append({"role": "user", "content": words})
        request = {"model": "m", "max_tokens": 99, "messages": self.messages, **options}
        if self.is_streamed:
            with self.client.messages.stream(**request) as stream:
                headers, reply = stream.response.headers, stream.get_final_message()
        else:
            raw = self.client.messages.with_raw_response.create(**request)
            headers, reply = raw.headers, raw.parse()
        content = [block.model_dump(exclude_none=True, mode="json") for block in reply.content]
        self.messages.append({"role": "assistant", "content": content})
        return dict(headers)


@pytest.fixture
def provider(upstream: Any, monkeypatch: pytest.MonkeyPatch) -> Provider:
    provider = Provider(upstream.received)
    monkeypatch.setattr(upstream, "answers", provider)
    return provider


def after_a_fetch(server: Any, provider: Provider, policy: str | None = None, *, is_streamed: bool = False) -> Chat:
    chat = Chat(server.url, server.key(policy), is_streamed=is_streamed)
    provider.write = lambda _: [THINKING, FETCH, FETCHED, THINKING, text("I found it.")]
    chat.say("Find the address.")
    provider.write = lambda _: [THINKING, text("Done.")]
    provider.received.clear()
    return chat


@pytest.mark.parametrize("is_streamed", [False, True])
@pytest.mark.parametrize("policy", [None, "agent"])
def test_a_conversation_outlives_a_fetched_page(
    server: Any, provider: Provider, policy: str | None, is_streamed: bool
) -> None:
    chat = after_a_fetch(server, provider, policy, is_streamed=is_streamed)

    headers = chat.say("Thanks.", thinking=ADAPTIVE, extra_headers={"anthropic-beta": "other-beta"})
    assert "thinking" in headers["x-promptmoat-warning"]
    assert "x-should-retry" not in headers
    assert [request.headers["anthropic-beta"] for request in provider.received] == ["other-beta", f"other-beta,{BETA}"]
    assert provider.blocks_read == 1

    # The next turn takes one call, and keeps the thinking from before the page and from after the refusal.
    chat.say("Anything else?")
    assert (len(provider.received), provider.blocks_read) == (3, 2)
    assert all(EMAIL.encode() not in request.body for request in provider.received)


def test_counting_tokens_outlives_it_too(server: Any, provider: Provider) -> None:
    chat = after_a_fetch(server, provider)
    assert chat.client.messages.count_tokens(model="m", messages=chat.messages).input_tokens == 1


@pytest.mark.parametrize(("kind", "knows_the_setting"), [("disabled", True), ("adaptive", False)])
def test_thinking_is_removed_where_the_setting_cannot_be_sent(
    server: Any, provider: Provider, kind: str, knows_the_setting: bool
) -> None:
    chat = after_a_fetch(server, provider)
    provider.knows_the_setting = knows_the_setting
    chat.say("Thanks.", thinking={"type": kind})
    sent = provider.received[-1]
    assert (sent.json["thinking"], sent.headers.get("anthropic-beta")) == ({"type": kind}, None)
    kinds = [block["type"] for block in sent.json["messages"][1]["content"]]
    assert kinds == ["server_tool_use", "web_fetch_tool_result", "text"]


def test_a_clients_own_setting_holds(server: Any, provider: Provider) -> None:
    chat = after_a_fetch(server, provider)
    strict = ADAPTIVE | {"block_binding": {"prefix_mismatch_behavior": "error"}}
    with pytest.raises(anthropic.BadRequestError, match="different conversation"):
        chat.say("Thanks.", thinking=strict, extra_headers={"anthropic-beta": BETA})
    assert [request.json["thinking"] for request in provider.received] == [strict]


def test_a_forged_signature_is_still_refused(server: Any, provider: Provider) -> None:
    chat = after_a_fetch(server, provider)
    chat.messages[1]["content"][0]["signature"] = "forged"
    with pytest.raises(anthropic.BadRequestError, match="Invalid `signature`") as refused:
        chat.say("Thanks.")
    assert refused.value.response.headers["x-should-retry"] == "false"


def test_a_conversation_outlives_another_policy(server: Any, provider: Provider) -> None:
    chat = Chat(server.url, server.key())
    chat.say(f"I am {EMAIL}.")
    chat.client.api_key = server.key("chatbot")
    assert "thinking" in chat.say("Thanks.")["x-promptmoat-warning"]


@pytest.mark.parametrize("is_streamed", [False, True])
@pytest.mark.parametrize("policy", [None, "chatbot", "agent"])
def test_redacting_and_restoring_cost_no_thinking(
    server: Any, provider: Provider, policy: str | None, is_streamed: bool
) -> None:
    def repeat_placeholders(body: Json) -> list[Json]:
        placeholders = re.findall(r"\[[A-Z_]+_\w+\]", body["messages"][0]["content"])
        assert len(placeholders) == 2
        return [THINKING, text(" and ".join(placeholders)), THINKING, text("Noted.")]

    provider.write = repeat_placeholders
    chat = Chat(server.url, server.key(policy), is_streamed=is_streamed)
    for words in (f"I am {EMAIL}, and my passport number is X4821937.", "Thanks.", "Goodbye."):
        assert "x-promptmoat-warning" not in chat.say(words, thinking=ADAPTIVE)
    assert provider.blocks_read == 4
    assert [request.json["thinking"] for request in provider.received] == [ADAPTIVE] * 3
    assert all("anthropic-beta" not in request.headers for request in provider.received)
