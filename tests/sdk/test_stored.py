"""Stored responses, conversations and moderations, through the official `openai` SDK."""

from typing import Any

import openai
import pytest
from samples import ATTACK, EMAIL, MASK, user

Json = dict[str, Any]


def connect(server: Any, policy: str | None = None) -> openai.OpenAI:
    return openai.OpenAI(base_url=f"{server.url}/v1", api_key=server.key(policy), max_retries=0)


def message(text: str, role: str = "assistant") -> Json:
    part = {"type": "output_text" if role == "assistant" else "input_text", "text": text, "annotations": []}
    return {"type": "message", "id": f"msg_{role}", "role": role, "status": "completed", "content": [part]}


def response(text: str, status: str = "completed") -> Json:
    output = [message(text)] if text else []
    return {"id": "resp_sdk", "object": "response", "created_at": 1, "model": "m", "status": status, "output": output}


def page(*items: Json) -> Json:
    return {"object": "list", "data": items, "first_id": items[0]["id"], "last_id": items[-1]["id"], "has_more": False}


def events(text: str) -> list[Json]:
    place = {"item_id": "msg_assistant", "output_index": 0, "content_index": 0}
    steps = [
        ("created", {"response": response("", "in_progress")}),
        ("output_item.added", {"output_index": 0, "item": {**message(""), "content": []}}),
        ("content_part.added", {**place, "part": message("")["content"][0]}),
        *[("output_text.delta", {**place, "delta": character, "logprobs": []}) for character in text],
        ("output_text.done", {**place, "text": text, "logprobs": []}),
        ("completed", {"response": response(text)}),
    ]
    return [{"type": f"response.{kind}", "sequence_number": n, **rest} for n, (kind, rest) in enumerate(steps)]


def text_of(item: Any) -> str:
    return str(item.content[0].text)


def test_a_background_response_is_fetched_resumed_and_deleted(server: Any, upstream: Any) -> None:
    client = connect(server, "chatbot")
    upstream.reply(response("", "queued"))
    queued = client.responses.create(model="m", input=EMAIL, background=True)
    placeholder = upstream.received[0].json["input"]
    assert EMAIL not in placeholder

    upstream.reply(response(f"Sent to {placeholder}"))
    assert client.responses.retrieve(queued.id).output_text == f"Sent to {EMAIL}"
    upstream.stream(events(f"Sent to {placeholder}"))
    with client.responses.stream(response_id=queued.id) as stream:
        assert stream.get_final_response().output_text == f"Sent to {EMAIL}"
    upstream.stream(events(f"Sent to {placeholder}"))
    resumed = list(client.responses.retrieve(queued.id, stream=True, starting_after=2))
    assert resumed[0].sequence_number == 3
    assert "".join(event.delta for event in resumed if event.type == "response.output_text.delta").endswith(EMAIL)
    upstream.reply(page(message(placeholder, "user")))
    assert [text_of(item) for item in client.responses.input_items.list(queued.id, limit=5)] == [EMAIL]
    upstream.reply(response("", "cancelled"))
    assert client.responses.cancel(queued.id).status == "cancelled"

    calls = len(upstream.received)
    with pytest.raises(openai.NotFoundError):
        connect(server).responses.retrieve(queued.id)
    with pytest.raises(openai.NotFoundError):
        connect(server).responses.create(model="m", input="Go on", previous_response_id=queued.id)
    assert len(upstream.received) == calls

    upstream.reply({"id": queued.id, "object": "response", "deleted": True})
    client.responses.delete(queued.id)
    with pytest.raises(openai.NotFoundError):
        client.responses.retrieve(queued.id)


def test_a_conversation_and_its_items(server: Any, upstream: Any) -> None:
    client = connect(server, "chatbot")
    stored = {"id": "conv_sdk", "object": "conversation", "created_at": 1, "metadata": {}}
    upstream.reply(stored)
    conversation = client.conversations.create(items=[user(EMAIL)])
    placeholder = upstream.received[0].json["items"][0]["content"]
    assert EMAIL not in placeholder

    upstream.reply(response(placeholder))
    assert client.responses.create(model="m", input="Who am I?", conversation=conversation.id).output_text == EMAIL
    upstream.reply(lambda request: {**stored, **request})
    assert client.conversations.update(conversation.id, metadata={"owner": EMAIL}).metadata == {"owner": EMAIL}
    assert upstream.received[-1].json == {"metadata": {"owner": placeholder}}
    upstream.reply({**stored, "metadata": {"owner": placeholder}})
    assert client.conversations.retrieve(conversation.id).metadata == {"owner": EMAIL}

    items = client.conversations.items
    upstream.reply(lambda request: page(message(request["items"][0]["content"], "user")))
    added = items.create(conversation.id, items=[user(f"Write to {EMAIL}")]).data[0]
    assert text_of(added) == f"Write to {EMAIL}"
    upstream.reply(page(message(placeholder, "user"), message("Ask ben.okoye@example.net")))
    mine, strangers = map(text_of, items.list(conversation.id, order="asc"))
    assert mine == EMAIL
    assert "okoye" not in strangers
    upstream.reply(message(placeholder, "user"))
    assert text_of(items.retrieve("msg_user", conversation_id=conversation.id)) == EMAIL
    upstream.reply(stored)
    assert items.delete("msg_user", conversation_id=conversation.id).id == conversation.id

    with pytest.raises(openai.BadRequestError):
        items.create(conversation.id, items=[user(ATTACK)])
    with pytest.raises(openai.NotFoundError):
        connect(server).conversations.delete(conversation.id)
    upstream.reply({"id": conversation.id, "object": "conversation.deleted", "deleted": True})
    assert client.conversations.delete(conversation.id).deleted


def test_compaction_token_counts_and_moderation(server: Any, upstream: Any) -> None:
    client = connect(server)
    summary = {"type": "compaction", "id": "cmp_sdk", "encrypted_content": "gAAAAB-0123456789_abc="}
    upstream.reply({"id": "resp_compact", "object": "response.compaction", "output": [message(MASK, "user"), summary]})
    assert client.responses.compact(model="m", input=EMAIL).output[1].to_dict() == summary
    upstream.reply({"object": "response.input_tokens", "input_tokens": 7})
    assert client.responses.input_tokens.count(model="m", input=EMAIL).input_tokens == 7
    upstream.reply({"id": "modr_1", "model": "m", "results": [{"flagged": True}]})
    assert client.moderations.create(input=[ATTACK, EMAIL]).results[0].flagged
    assert [(request.path, request.json["input"]) for request in upstream.received] == [
        ("/v1/responses/compact", MASK),
        ("/v1/responses/input_tokens", MASK),
        ("/v1/moderations", [ATTACK, MASK]),
    ]
