"""Writes a model's turn as each API sends it, whole or as a stream whose chunks split every placeholder."""

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

CHUNK_CHARACTERS = 7
ECHOED_BY_RESPONSES = ["instructions", "previous_response_id", "text", "tools"]


@dataclass
class Turn:
    """A text, or with `tool`, the arguments of a call to it."""

    text: str
    tool: str | None = None


def queue_turn(upstream: Any, api: str, streamed: bool, write: Callable[[str], Turn]) -> None:
    """Queues one turn. `write` is given all that the provider has received, which is all that a model can know."""
    whole, events = FORMATS[api]

    def answer(request: Json) -> Json:
        echo = {name: request[name] for name in ECHOED_BY_RESPONSES if api == "responses" and name in request}
        return whole(write(received_text(upstream))) | echo

    if streamed:
        upstream.stream(lambda request: events(answer(request)))
    else:
        upstream.reply(answer)


def received_text(upstream: Any) -> str:
    return "\n".join(json.dumps(request.json, ensure_ascii=False) for request in upstream.received)


def completion(turn: Turn) -> Json:
    message: Json = {"role": "assistant", "content": turn.text}
    if turn.tool:
        call = {"id": new_id("call"), "type": "function", "function": {"name": turn.tool, "arguments": turn.text}}
        message |= {"content": None, "tool_calls": [call]}
    choice = {"index": 0, "message": message, "finish_reason": "tool_calls" if turn.tool else "stop"}
    return {"id": new_id("chatcmpl"), "object": "chat.completion", "created": 1, "model": "m", "choices": [choice]}


def completion_events(whole: Json) -> list[Json | str]:
    [choice] = whole["choices"]
    deltas: list[Json] = [{"role": "assistant"}]
    deltas += [{"content": piece} for piece in pieces(choice["message"]["content"] or "")]
    for call in choice["message"].get("tool_calls", []):
        deltas.append({"tool_calls": [call | {"index": 0, "function": call["function"] | {"arguments": ""}}]})
        for piece in pieces(call["function"]["arguments"]):
            deltas.append({"tool_calls": [{"index": 0, "function": {"arguments": piece}}]})
    choices = [{"index": 0, "delta": delta, "finish_reason": None} for delta in deltas]
    choices.append({"index": 0, "delta": {}, "finish_reason": choice["finish_reason"]})
    return [*(whole | {"object": "chat.completion.chunk", "choices": [choice]} for choice in choices), "[DONE]"]


def response(turn: Turn) -> Json:
    item: Json
    if turn.tool:
        item = {"type": "function_call", "id": new_id("fc"), "call_id": new_id("call")}
        item |= {"name": turn.tool, "arguments": turn.text}
    else:
        part = {"type": "output_text", "text": turn.text, "annotations": []}
        item = {"type": "message", "id": new_id("msg"), "role": "assistant", "content": [part]}
    about = {"id": new_id("resp"), "object": "response", "created_at": 1, "model": "m", "status": "completed"}
    return about | {"output": [item | {"status": "completed"}]}


def response_events(whole: Json) -> list[Json | str]:
    [item] = whole["output"]
    place = {"item_id": item["id"], "output_index": 0}
    events: list[tuple[str, Json]] = [("created", {"response": whole | {"status": "in_progress", "output": []}})]
    if item["type"] == "function_call":
        events.append(("output_item.added", {"output_index": 0, "item": item | {"arguments": ""}}))
        events += [("function_call_arguments.delta", place | {"delta": piece}) for piece in pieces(item["arguments"])]
        events.append(("function_call_arguments.done", place | {"arguments": item["arguments"]}))
    else:
        [part] = item["content"]
        place["content_index"] = 0
        events.append(("output_item.added", {"output_index": 0, "item": item | {"content": []}}))
        events.append(("content_part.added", place | {"part": part | {"text": ""}}))
        events += [("output_text.delta", place | {"delta": piece, "logprobs": []}) for piece in pieces(part["text"])]
        events.append(("output_text.done", place | {"text": part["text"], "logprobs": []}))
        events.append(("content_part.done", place | {"part": part}))
    events += [("output_item.done", {"output_index": 0, "item": item}), ("completed", {"response": whole})]
    return [{"type": f"response.{kind}", "sequence_number": at, **rest} for at, (kind, rest) in enumerate(events)]


def message(turn: Turn) -> Json:
    block: Json = {"type": "text", "text": turn.text}
    if turn.tool:
        block = {"type": "tool_use", "id": new_id("toolu"), "name": turn.tool, "input": json.loads(turn.text)}
    about = {"id": new_id("msg"), "type": "message", "role": "assistant", "model": "m"}
    usage = {"input_tokens": 1, "output_tokens": 1}
    return about | {"content": [block], "stop_reason": "tool_use" if turn.tool else "end_turn", "usage": usage}


def message_events(whole: Json) -> list[Json | str]:
    [block] = whole["content"]
    if block["type"] == "tool_use":
        start = block | {"input": {}}
        deltas = [{"type": "input_json_delta", "partial_json": piece} for piece in pieces(json.dumps(block["input"]))]
    else:
        start = block | {"text": ""}
        deltas = [{"type": "text_delta", "text": piece} for piece in pieces(block["text"])]
    return [
        {"type": "message_start", "message": whole | {"content": [], "stop_reason": None}},
        {"type": "content_block_start", "index": 0, "content_block": start},
        *({"type": "content_block_delta", "index": 0, "delta": delta} for delta in deltas),
        {"type": "content_block_stop", "index": 0},
        {"type": "message_delta", "delta": {"stop_reason": whole["stop_reason"]}, "usage": whole["usage"]},
        {"type": "message_stop"},
    ]


def pieces(text: str) -> list[str]:
    return [text[at : at + CHUNK_CHARACTERS] for at in range(0, len(text), CHUNK_CHARACTERS)]


def new_id(prefix: str) -> str:
    return f"{prefix}_{uuid.uuid4().hex}"


FORMATS = {
    "chat": (completion, completion_events),
    "responses": (response, response_events),
    "messages": (message, message_events),
}
