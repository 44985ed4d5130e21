"""The official `anthropic` SDK, with nothing changed but its base URL and key."""

import asyncio
import json

import anthropic
import pytest
from samples import (
    ARGUMENTS,
    ATTACK,
    BLOCKING,
    CLEAN_ARGUMENTS,
    CLEAN_TEXT,
    EMAIL,
    REVERSIBLE,
    SYSTEM_PROMPT,
    TEXT,
    user,
)

MODEL = {"model": "m", "max_tokens": 100}
HELLO = {**MODEL, "messages": [user("Hello")]}


@pytest.fixture
def connect(server):
    return lambda policy=None: anthropic.Anthropic(base_url=server.url, api_key=server.key(policy), max_retries=0)


def message(*content):
    usage = {"input_tokens": 1, "output_tokens": 1}
    return {"id": "msg_1", "type": "message", "role": "assistant", "model": "m", "content": content, "usage": usage}


def text_block(text):
    return {"type": "text", "text": ""}, [{"type": "text_delta", "text": character} for character in text]


def tool_block(arguments):
    start = {"type": "tool_use", "id": "toolu_1", "name": "send", "input": {}}
    return start, [{"type": "input_json_delta", "partial_json": character} for character in arguments]


def thinking_block(text):
    deltas = [{"type": "thinking_delta", "thinking": character} for character in text]
    signature = {"type": "signature_delta", "signature": "c2lnbmF0dXJl"}
    return {"type": "thinking", "thinking": "", "signature": ""}, [*deltas, signature]


def events(*blocks):
    stream = [{"type": "message_start", "message": message()}, {"type": "ping"}]
    for index, (start, deltas) in enumerate(blocks):
        stream.append({"type": "content_block_start", "index": index, "content_block": start})
        stream += [{"type": "content_block_delta", "index": index, "delta": delta} for delta in deltas]
        stream.append({"type": "content_block_stop", "index": index})
    end = {"type": "message_delta", "delta": {"stop_reason": "end_turn"}, "usage": {"output_tokens": 9}}
    return [*stream, end, {"type": "message_stop"}]


def test_a_message_is_redacted_both_ways(connect, upstream):
    system = {"type": "text", "text": TEXT, "cache_control": {"type": "ephemeral"}}
    upstream.reply(message({"type": "text", "text": TEXT}), headers={"request-id": "req_upstream"})
    reply = connect().beta.messages.create(**MODEL, system=[system], messages=[user(TEXT)], betas=["some-beta"])
    request = upstream.received[0]
    assert request.json == {**MODEL, "system": [{**system, "text": CLEAN_TEXT}], "messages": [user(CLEAN_TEXT)]}
    assert (request.headers["x-api-key"], request.headers["anthropic-beta"]) == (upstream.credential, "some-beta")
    assert (reply.content[0].text, reply._request_id) == (CLEAN_TEXT, "req_upstream")
    assert reply.privacy_guard["pii_detected"] is True


def test_tokens_are_counted_on_the_redacted_text(connect, upstream):
    upstream.reply({"input_tokens": 12})
    assert connect().messages.count_tokens(model="m", messages=[user(TEXT)]).input_tokens == 12
    assert upstream.received[0].path == "/v1/messages/count_tokens"
    assert upstream.received[0].json["messages"] == [user(CLEAN_TEXT)]


def test_the_stream_helper_gathers_text_and_tool_input(connect, upstream):
    upstream.stream(events(text_block(TEXT), tool_block(ARGUMENTS)))
    with connect().messages.stream(**HELLO) as stream:
        text = "".join(stream.text_stream)
        final = stream.get_final_message()
    assert text == final.content[0].text == CLEAN_TEXT
    assert final.content[1].input == CLEAN_ARGUMENTS
    assert (final.stop_reason, final.usage.output_tokens) == ("end_turn", 9)


def test_a_tool_loop_keeps_its_thinking_and_its_placeholder(connect, upstream):
    def call_tool(request):
        placeholder = request["messages"][0]["content"]
        return events(
            thinking_block(f"Use {placeholder}, not bo@example.org"), tool_block(json.dumps({"to": placeholder}))
        )

    client = connect(REVERSIBLE)
    upstream.stream(call_tool)
    with client.messages.stream(**MODEL, messages=[user(EMAIL)]) as stream:
        first = stream.get_final_message()
    assert first.content[1].input == {"to": EMAIL}

    result = {"type": "tool_result", "tool_use_id": "toolu_1", "content": f"Sent to {EMAIL}"}
    upstream.reply(message({"type": "text", "text": "Done."}))
    client.messages.create(
        **MODEL, messages=[user(EMAIL), {"role": "assistant", "content": first.content}, user([result])]
    )
    placeholder = upstream.received[0].json["messages"][0]["content"]
    _, turn, results = upstream.received[1].json["messages"]
    thinking = {"type": "thinking", "thinking": f"Use {placeholder}, not bo@example.org", "signature": "c2lnbmF0dXJl"}
    assert turn["content"][0] == thinking
    assert turn["content"][1]["input"] == {"to": placeholder}
    assert results["content"][0]["content"] == f"Sent to {placeholder}"


def test_the_async_client_streams(server, upstream):
    async def ask():
        async with (
            anthropic.AsyncAnthropic(base_url=server.url, api_key=server.key()) as client,
            client.messages.stream(**HELLO) as stream,
        ):
            return await stream.get_final_text()

    upstream.stream(events(text_block(TEXT)))
    assert asyncio.run(ask()) == CLEAN_TEXT


def test_an_instruction_in_a_document_is_refused(connect, upstream):
    document = {"type": "document", "source": {"type": "text", "media_type": "text/plain", "data": ATTACK}}
    with pytest.raises(anthropic.BadRequestError) as raised:
        connect().messages.create(**MODEL, messages=[user([document, {"type": "text", "text": "Sum it up."}])])
    assert raised.value.body["error"]["type"] == "invalid_request_error"
    assert raised.value.body["citadel"]["action"] == "blocked"
    assert upstream.received == []


@pytest.mark.parametrize(
    ("policy", "script", "code"),
    [
        (BLOCKING, events(text_block(TEXT)), "pii_blocked"),
        (None, events(text_block(TEXT))[:-6], "upstream_interrupted"),
        (None, events(text_block(SYSTEM_PROMPT)), "citadel_blocked"),
    ],
)
def test_a_blocked_or_dying_stream_raises(connect, upstream, policy, script, code):
    upstream.stream(script)
    text = ""
    helper = connect(policy).messages.stream(**HELLO, system=SYSTEM_PROMPT)
    with pytest.raises(anthropic.APIStatusError) as raised, helper as stream:
        for piece in stream.text_stream:
            text += piece
    assert raised.value.body["error"]["code"] == code
    assert "ana" not in text


def test_errors_have_the_sdks_classes(connect, upstream):
    client = connect()
    with pytest.raises(anthropic.AuthenticationError):
        client.with_options(api_key="wrong").messages.create(**HELLO)
    with pytest.raises(anthropic.NotFoundError):
        client.messages.batches.list()

    error = {"type": "error", "error": {"type": "overloaded_error", "message": "Overloaded"}}
    upstream.reply(error, 529, {"request-id": "req_upstream"})
    with pytest.raises(anthropic.OverloadedError) as raised:
        client.messages.create(**HELLO)
    assert (raised.value.body, raised.value.request_id) == (error, "req_upstream")

    upstream.stream([*events(text_block(TEXT))[:-6], error])
    with pytest.raises(anthropic.APIStatusError) as raised:
        list(client.messages.create(**HELLO, stream=True))
    assert raised.value.body == error
