"""The official `openai` SDK, with nothing changed but its base URL and key."""

import asyncio
import base64
import json
import struct
import threading

import openai
import pydantic
import pytest
from samples import (
    ARGUMENTS,
    ATTACK,
    BLOCKING,
    CLEAN_ARGUMENTS,
    CLEAN_TEXT,
    EMAIL,
    FLAGGING,
    MASK,
    REVERSIBLE,
    SYSTEM_PROMPT,
    TEXT,
    user,
)

HELLO = {"model": "m", "messages": [user("Hello")]}


class Send(pydantic.BaseModel):
    to: str
    ssn: str
    copies: int


@pytest.fixture
def connect(server):
    return lambda policy=None: openai.OpenAI(base_url=f"{server.url}/v1", api_key=server.key(policy), max_retries=0)


def completion(content):
    choice = {"index": 0, "message": {"role": "assistant", "content": content}, "finish_reason": "stop"}
    return {"id": "chatcmpl-1", "object": "chat.completion", "created": 1, "model": "m", "choices": [choice]}


def chunk(delta=None, index=0, **members):
    choice = {"index": index, "delta": delta or {}, "finish_reason": None, **members}
    return {"id": "chatcmpl-1", "object": "chat.completion.chunk", "created": 1, "model": "m", "choices": [choice]}


def chat_events(text):
    deltas = [chunk({"content": character}) for character in text]
    return [chunk({"role": "assistant"}), *deltas, chunk(finish_reason="stop"), "[DONE]"]


def response(output, status="completed"):
    return {"id": "resp_1", "object": "response", "created_at": 1, "model": "m", "status": status, "output": output}


def output_message(text):
    part = {"type": "output_text", "text": text, "annotations": []}
    return {"type": "message", "id": "msg_1", "role": "assistant", "status": "completed", "content": [part]}


def response_events(text, arguments="{}"):
    message = output_message(text)
    part = message["content"][0]
    call = {"type": "function_call", "id": "fc_1", "call_id": "call_1", "name": "Send", "arguments": arguments}
    in_text = {"item_id": "msg_1", "output_index": 0, "content_index": 0}
    in_call = {"item_id": "fc_1", "output_index": 1}
    events = [
        ("created", {"response": response([], "in_progress")}),
        ("output_item.added", {"output_index": 0, "item": {**message, "content": []}}),
        ("content_part.added", {**in_text, "part": {**part, "text": ""}}),
        *[("output_text.delta", {**in_text, "delta": character, "logprobs": []}) for character in text],
        ("output_text.done", {**in_text, "text": text, "logprobs": []}),
        ("content_part.done", {**in_text, "part": part}),
        ("output_item.done", {"output_index": 0, "item": message}),
        ("output_item.added", {"output_index": 1, "item": {**call, "arguments": ""}}),
        *[("function_call_arguments.delta", {**in_call, "delta": character}) for character in arguments],
        ("function_call_arguments.done", {**in_call, "arguments": arguments}),
        ("output_item.done", {"output_index": 1, "item": call}),
        ("completed", {"response": response([message, call])}),
    ]
    return [{"type": f"response.{kind}", "sequence_number": n, **rest} for n, (kind, rest) in enumerate(events)]


def test_chat_is_redacted_both_ways(connect, upstream):
    upstream.reply(completion(TEXT), headers={"x-request-id": "req_upstream"})
    reply = connect().chat.completions.create(model="m", messages=[user(TEXT)], extra_body={"top_k": 5})
    assert upstream.received[0].json == {"model": "m", "messages": [user(CLEAN_TEXT)], "top_k": 5}
    assert upstream.received[0].headers["authorization"] == f"Bearer {upstream.credential}"
    assert reply.choices[0].message.content == CLEAN_TEXT
    assert reply._request_id == "req_upstream"
    assert reply.citadel["threat_detected"] is False
    assert [found["direction"] for found in reply.privacy_guard["redactions"]] == ["input", "output"]


@pytest.mark.parametrize(("policy", "text"), [(None, "Olá 😀"), (FLAGGING, f"{ATTACK} {TEXT}")])
def test_a_clean_or_flagged_exchange_is_untouched(connect, upstream, policy, text):
    upstream.reply(completion(text))
    raw = connect(policy).chat.completions.with_raw_response.create(model="m", messages=[user(text)], top_p=0.1)
    assert upstream.received[0].body == raw.http_request.content
    assert raw.parse().choices[0].message.content == text
    assert raw.headers["x-promptmoat-action"] == ("flag" if policy else "allow")


def test_the_chat_stream_helper_gathers_choices_and_tool_calls(connect, upstream):
    events = [chunk({"role": "assistant"}, index) for index in (0, 1)]
    events += [chunk({"content": character}) for character in TEXT]
    for call in (0, 1):
        start = {"index": call, "id": f"call_{call}", "type": "function", "function": {"name": "Send", "arguments": ""}}
        deltas = [start, *({"index": call, "function": {"arguments": character}} for character in ARGUMENTS)]
        events += [chunk({"tool_calls": [delta]}, 1) for delta in deltas]
    usage = {**chunk(), "choices": [], "usage": {"prompt_tokens": 1, "completion_tokens": 2, "total_tokens": 3}}
    upstream.stream([*events, chunk(finish_reason="stop"), chunk(index=1, finish_reason="tool_calls"), usage, "[DONE]"])

    with connect().chat.completions.stream(**HELLO, n=2, tools=[openai.pydantic_function_tool(Send)]) as stream:
        calls = [event.parsed_arguments for event in stream if event.type == "tool_calls.function.arguments.done"]
        final = stream.get_final_completion()
    assert calls == [Send(**CLEAN_ARGUMENTS)] * 2
    assert final.choices[0].message.content == CLEAN_TEXT
    assert final.usage.total_tokens == 3


def test_structured_output_still_parses(connect, upstream):
    client = connect()
    upstream.reply(completion(ARGUMENTS))
    upstream.stream(chat_events(ARGUMENTS))
    whole = client.chat.completions.parse(**HELLO, response_format=Send)
    with client.chat.completions.stream(**HELLO, response_format=Send) as stream:
        streamed = stream.get_final_completion()
    assert whole.choices[0].message.parsed == streamed.choices[0].message.parsed == Send(**CLEAN_ARGUMENTS)


@pytest.mark.parametrize(("text", "spelled"), [("Take bus 12", "Take bus 12"), (f"Try {EMAIL}", "Try ")])
def test_streamed_logprobs_stop_at_a_masked_value(connect, upstream, text, spelled):
    events = chat_events(text)
    for event, token in zip(events[1:], text, strict=False):
        event["choices"][0]["logprobs"] = {"content": [{"token": token, "logprob": -0.5, "top_logprobs": []}]}
    upstream.stream(events)
    with connect().chat.completions.stream(**HELLO, logprobs=True) as stream:
        logprobs = stream.get_final_completion().choices[0].logprobs
    tokens = "".join(entry.token for entry in logprobs.content) if logprobs else ""
    assert tokens == text if text == spelled else spelled.startswith(tokens)


def test_text_arrives_while_the_upstream_is_still_writing(connect, upstream):
    seen = threading.Event()

    def events(_):
        yield chunk({"content": "The ferry leaves the harbour at dawn and reaches the islands by noon. "})
        yield from chat_events("In time." if seen.wait(20) else "Held back.")

    upstream.stream(events)
    text = ""
    for event in connect().chat.completions.create(**HELLO, stream=True):
        text += event.choices[0].delta.content or ""
        if text:
            seen.set()
    assert text.endswith("noon. In time.")


def test_placeholders_are_restored_for_their_own_key_only(connect, upstream):
    def ask(client):
        with client.chat.completions.stream(model="m", messages=[user(EMAIL)]) as stream:
            return stream.get_final_completion().choices[0].message.content

    upstream.stream(lambda request: chat_events(request["messages"][0]["content"]))
    assert ask(connect(REVERSIBLE)) == EMAIL
    placeholder = upstream.received[0].json["messages"][0]["content"]
    assert "silva" not in placeholder
    upstream.stream(chat_events(placeholder))
    assert ask(connect(REVERSIBLE)) == placeholder


def test_the_responses_stream_helper_agrees_with_itself(connect, upstream):
    upstream.stream(response_events(TEXT, ARGUMENTS))
    with connect().responses.stream(model="m", input=TEXT, tools=[openai.pydantic_function_tool(Send)]) as stream:
        events = list(stream)
        final = stream.get_final_response()
    last = {event.type: event for event in events}
    assert upstream.received[0].json["input"] == CLEAN_TEXT
    assert last["response.output_text.delta"].snapshot == last["response.output_text.done"].text == CLEAN_TEXT
    assert final.output_text == CLEAN_TEXT
    assert last["response.function_call_arguments.delta"].snapshot == final.output[1].arguments
    assert json.loads(final.output[1].arguments) == CLEAN_ARGUMENTS
    assert [event.sequence_number for event in events] == list(range(len(events)))


def test_a_response_that_echoes_its_instructions_is_no_leak(connect, upstream):
    upstream.reply({**response([output_message(TEXT)]), "instructions": SYSTEM_PROMPT})
    assert connect().responses.create(model="m", instructions=SYSTEM_PROMPT, input="Hello").output_text == CLEAN_TEXT


def test_an_encoded_system_prompt_is_blocked(connect, upstream):
    upstream.reply(response([output_message(base64.b64encode(SYSTEM_PROMPT.encode()).decode())]))
    with pytest.raises(openai.BadRequestError) as raised:
        connect().responses.create(model="m", instructions=SYSTEM_PROMPT, input="Hello")
    assert raised.value.body["citadel"]["threat_type"] == "prompt_leaking"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_completions_embeddings_and_models(connect, upstream):
    client = connect()
    pieces = [{"index": 0, "text": character, "finish_reason": None} for character in TEXT]
    upstream.stream(
        [*({"id": "cmpl-1", "object": "text_completion", "choices": [piece]} for piece in pieces), "[DONE]"]
    )
    stream = client.completions.create(model="m", prompt=TEXT, stream=True)
    assert "".join(event.choices[0].text for event in stream) == CLEAN_TEXT

    vector = base64.b64encode(struct.pack("<2f", 0.5, -1.0)).decode()
    upstream.reply({"object": "list", "model": "m", "data": [{"object": "embedding", "index": 0, "embedding": vector}]})
    assert client.embeddings.create(model="m", input=[EMAIL]).data[0].embedding == [0.5, -1.0]
    assert [upstream.received[0].json["prompt"], upstream.received[1].json["input"]] == [CLEAN_TEXT, [MASK]]

    upstream.reply({"object": "list", "data": [{"id": "m", "object": "model"}]})
    assert [model.id for model in client.models.list()] == ["m"]


def test_the_async_client_streams(server, upstream):
    async def ask():
        async with (
            openai.AsyncOpenAI(base_url=f"{server.url}/v1", api_key=server.key()) as client,
            client.chat.completions.stream(**HELLO) as stream,
        ):
            return await stream.get_final_completion()

    upstream.stream(chat_events(TEXT))
    assert asyncio.run(ask()).choices[0].message.content == CLEAN_TEXT


def test_an_attack_is_refused_and_the_conversation_goes_on(server, connect, upstream):
    client = connect()
    history = [user(f"{ATTACK} Zebra, {EMAIL}.")]
    with pytest.raises(openai.BadRequestError) as raised:
        client.chat.completions.create(model="m", messages=history)
    assert raised.value.code == "citadel_blocked"
    assert raised.value.body["citadel"]["action"] == "blocked"
    assert raised.value.response.headers["x-should-retry"] == "false"
    assert upstream.received == []

    upstream.reply(completion("Paris."))
    client.chat.completions.create(model="m", messages=[*history, user("What is the capital of France?")])
    assert upstream.received[0].json["messages"][0] == user("This message was removed by the security policy.")
    for shown in (str(raised.value), server.log.read_text(), server.run("audit", "export")):
        assert "Zebra" not in shown and EMAIL not in shown


@pytest.mark.parametrize("api", ["chat", "responses"])
@pytest.mark.parametrize(("policy", "code"), [(BLOCKING, "pii_blocked"), (None, "upstream_interrupted")])
def test_a_blocked_or_dying_stream_raises(connect, upstream, api, policy, code):
    client = connect(policy)
    events = chat_events(TEXT) if api == "chat" else response_events(TEXT)
    upstream.stream(events if policy else events[: len(TEXT) - 3])
    if api == "chat":
        helper = client.chat.completions.stream(**HELLO)
    else:
        helper = client.responses.stream(model="m", input="Hello")
    text = ""
    with pytest.raises(openai.APIError) as raised, helper as stream:
        for event in stream:
            text += event.delta if event.type.endswith(".delta") else ""
    assert raised.value.code == code
    assert "Olá 😀, write to ".startswith(text)


def test_errors_have_the_sdks_classes(connect, upstream):
    client = connect()
    with pytest.raises(openai.AuthenticationError):
        client.with_options(api_key="wrong").chat.completions.create(**HELLO)
    with pytest.raises(openai.NotFoundError):
        client.files.list()

    error = {"message": "Slow down", "type": "requests", "param": None, "code": "rate_limit_exceeded"}
    upstream.reply({"error": error}, 429, {"retry-after": "7", "x-request-id": "req_upstream"})
    with pytest.raises(openai.RateLimitError) as raised:
        client.chat.completions.create(**HELLO, stream=True)
    assert (raised.value.body, raised.value.request_id) == (error, "req_upstream")
    assert raised.value.response.headers["retry-after"] == "7"


def test_the_gateways_rate_limit_is_a_rate_limit_error(connect, upstream):
    client = connect({"rate_limiting": {"enabled": True, "requests_per_minute": 1}})
    with pytest.raises(openai.RateLimitError) as raised:
        for _ in range(3):
            upstream.reply(completion("Hi"))
            client.chat.completions.create(**HELLO)
    assert int(raised.value.response.headers["retry-after"]) > 0


def test_a_policy_can_refuse_images(connect, upstream):
    image = {"type": "image_url", "image_url": {"url": "data:image/png;base64,QUJD"}}
    with pytest.raises(openai.BadRequestError) as raised:
        connect({"unscannable": "block"}).chat.completions.create(model="m", messages=[user([image])])
    assert (raised.value.code, upstream.received) == ("unscannable_blocked", [])


def test_a_flagged_tool_description_never_escalates(connect, upstream):
    client = connect({"citadel": {"actions": {"on_detection": "flag", "auto_ban_threshold": 2}}})
    tools = [{"type": "function", "function": {"name": "add", "description": ATTACK}}]
    for _ in range(6):
        upstream.reply(completion("Hi"))
        assert client.chat.completions.create(**HELLO, tools=tools).citadel["action"] == "flagged"
