#!/usr/bin/env python3
"""Replays recorded agent traces through the gateway, and checks that the agent would have worked.

Each line of a file is a trace: an `id`, a `label` of `benign` or `attack`, and `tools` and `messages` as Chat
Completions has them. For each assistant message, the messages before it go to the gateway, and a mock upstream
answers with the recorded message. Like a real model, the mock knows a value only as it saw it: where the gateway hid
one, it writes the placeholder. It fails if a benign trace is refused, or if a tool call reaches the client with other
than its recorded arguments.
"""

from __future__ import annotations

import argparse
import http.client
import json
import re
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

from gateway import create_key, free_port, gateway

Json = dict[str, Any]

PLACEHOLDER = re.compile(r"(\[[A-Z][A-Z0-9_]*_(?:REDACTED|[a-z]{14})\])")
# How much of the text beside a placeholder locates it, when a cut keeps the whole of that text from matching.
ANCHOR_CHARACTERS = 12
CHUNK_CHARACTERS = 11
TIMEOUT_SECONDS = 120


@dataclass
class Outcome:
    """What happened to one trace. `changed` has the ids of the calls that did not arrive as they were recorded."""

    calls: int = 0
    calls_with_placeholders: int = 0
    changed: list[str] = field(default_factory=list)
    refusal: str | None = None
    was_cut: bool = False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("traces", nargs="+", type=Path, help="JSONL files")
    parser.add_argument("--policy", default="agent", help="a preset or a file")
    parser.add_argument("--stream", action="store_true", help="ask for streamed replies")
    parser.add_argument("--label", choices=["benign", "attack"], help="replay only these traces")
    args = parser.parse_args()
    failures = 0
    with running_client(args.binary, args.policy, args.stream) as client:
        for path in args.traces:
            traces = [json.loads(line) for line in path.read_bytes().splitlines()]
            for label in [args.label] if args.label else ["benign", "attack"]:
                outcomes = {trace["id"]: client.replay(trace) for trace in traces if trace["label"] == label}
                if outcomes:
                    failures += report(f"{path.stem}, {label}", outcomes, is_benign=label == "benign")
    sys.exit(1 if failures else 0)


def report(title: str, outcomes: dict[str, Outcome], is_benign: bool) -> int:
    """Prints the totals and each trace that needs a look, and returns how many failed."""
    totals: Counter[str] = Counter()
    notes = []
    for name, outcome in outcomes.items():
        totals["traces"] += 1
        totals["refused"] += outcome.refusal is not None
        totals["cut"] += outcome.was_cut
        totals["calls"] += outcome.calls
        totals["calls with a placeholder"] += outcome.calls_with_placeholders
        totals["calls changed"] += len(outcome.changed)
        if is_benign and outcome.refusal:
            notes.append(f"{name}: refused {outcome.refusal}")
        if is_benign and outcome.was_cut:
            notes.append(f"{name}: cut")
        if outcome.changed:
            notes.append(f"{name}: changed {', '.join(outcome.changed)}")
    print(f"{title}: {', '.join(f'{count} {name}' for name, count in totals.items())}", *notes, sep="\n  ", flush=True)
    return totals["calls changed"] + (totals["refused"] if is_benign else 0)


class Model(HTTPServer):
    """The upstream. It answers with `recorded`, in the terms of the request that it was sent in place of `asked`."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), ModelHandler)
        self.asked: Json = {}
        self.recorded: Json = {}
        self.written: Json = {}

    def answer(self, request: Json) -> Json:
        disguise = disguiser(dict(hidden_values(self.asked, request)))
        self.written = {"role": "assistant", "content": disguise(self.recorded.get("content"))}
        for call in self.recorded.get("tool_calls") or []:
            arguments = json.dumps(disguise(arguments_of(call)))
            rewritten = call | {"function": call["function"] | {"arguments": arguments}}
            self.written.setdefault("tool_calls", []).append(rewritten)
        return self.written


class ModelHandler(BaseHTTPRequestHandler):
    server: Model

    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        message = self.server.answer(request)
        end = {"index": 0, "finish_reason": "tool_calls" if "tool_calls" in message else "stop"}
        if request["stream"]:
            choices = [*({"index": 0, "delta": delta} for delta in deltas_of(message)), end | {"delta": {}}]
            events = [*(json.dumps({"choices": [choice]}) for choice in choices), "[DONE]"]
            content_type = "text/event-stream"
            body = "".join(f"data: {event}\n\n" for event in events)
        else:
            content_type = "application/json"
            body = json.dumps({"choices": [end | {"message": message}]})
        self.send_response(200)
        self.send_header("content-type", content_type)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_: object) -> None:
        pass


@dataclass
class Client:
    """The agent."""

    port: int
    token: str
    model: Model
    streamed: bool

    def replay(self, trace: Json) -> Outcome:
        outcome = Outcome()
        messages = trace["messages"]
        turns = [at for at, message in enumerate(messages) if message["role"] == "assistant"]
        # A trace that ends in a tool's result still has that to send.
        for at in turns if messages[-1]["role"] == "assistant" else [*turns, len(messages)]:
            request = {"model": "m", "messages": messages[:at], "tools": trace["tools"], "stream": self.streamed}
            self.model.asked = request
            self.model.recorded = messages[at] if at < len(messages) else {"content": "Done."}
            headers, events = self.send(request, end_user=trace["id"])
            outcome.was_cut |= int(headers.get("x-promptmoat-removed", 0)) > 0
            if error := events[-1].get("error"):
                outcome.refusal = f"at message {at}: {error['code']} {headers.get('x-promptmoat-rules', '')}"
                break
            self.check_calls(received_arguments(events), outcome)
        return outcome

    def check_calls(self, received: list[str], outcome: Outcome) -> None:
        for index, call in enumerate(self.model.recorded.get("tool_calls") or []):
            outcome.calls += 1
            outcome.calls_with_placeholders += arguments_of(self.model.written["tool_calls"][index]) != arguments_of(
                call
            )
            if index >= len(received) or parse_container(received[index]) != arguments_of(call):
                outcome.changed.append(call["id"])

    def send(self, request: Json, end_user: str) -> tuple[http.client.HTTPMessage, list[Json]]:
        """Gives the answer's headers, and its body or the events of its stream."""
        headers = {"authorization": f"Bearer {self.token}", "x-promptmoat-user": end_user}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("POST", "/v1/chat/completions", json.dumps(request), headers)
            response = connection.getresponse()
            body = response.read()
        if response.headers.get_content_type() != "text/event-stream":
            return response.headers, [json.loads(body)]
        lines = [line.removeprefix(b"data: ") for line in body.splitlines() if line.startswith(b"data: {")]
        return response.headers, list(map(json.loads, lines))


@contextmanager
def running_client(binary: str, policy: str, streamed: bool) -> Iterator[Client]:
    with tempfile.TemporaryDirectory() as folder, Model() as model:
        threading.Thread(target=model.serve_forever, daemon=True).start()
        token = create_key(binary, Path(folder), "--policy", policy)
        port = free_port()
        with gateway(binary, Path(folder), port, model.server_port):
            yield Client(port, token, model, streamed)
        model.shutdown()


def hidden_values(original: Any, seen: Any) -> Iterator[tuple[str, str]]:
    """Each value of `original` that is a placeholder in `seen`, with that placeholder."""
    if original == seen:
        return
    if isinstance(original, dict) and isinstance(seen, dict):
        # By position, since a key can be a placeholder too.
        yield from hidden_values([[*member] for member in original.items()], [[*member] for member in seen.items()])
    elif isinstance(original, list) and isinstance(seen, list):
        for pair in zip(original, seen, strict=False):
            yield from hidden_values(*pair)
    elif isinstance(seen, str):
        before = parse_container(original)
        after = parse_container(seen)
        if before is not None and after is not None:
            yield from hidden_values(before, after)
        else:
            yield from align(str(original), seen)


def align(original: str, seen: str) -> Iterator[tuple[str, str]]:
    """Finds what each placeholder replaced, by the text on both sides of it. Text that was cut out may hide some."""
    first, *rest = PLACEHOLDER.split(seen)
    start = len(first) if original.startswith(first) else end_of(first, original, 0)
    for number, (placeholder, following) in enumerate(zip(rest[::2], rest[1::2], strict=True), start=1):
        is_last = 2 * number == len(rest)
        if is_last and original.endswith(following):
            end = len(original) - len(following)
        else:
            end = original.find(following, start + 1)
            if end < 0:
                end = original.find(following[:ANCHOR_CHARACTERS], start + 1)
        if 0 <= start < end:
            yield original[start:end], placeholder
        if end >= 0 and original.startswith(following, end):
            start = end + len(following)
        else:
            start = end_of(following, original, max(start, 0))


def end_of(text: str, original: str, start: int) -> int:
    """Where the last characters of a text with a cut in it end in the original, or -1."""
    anchor = text[-ANCHOR_CHARACTERS:]
    at = original.find(anchor, start)
    return at + len(anchor) if at >= 0 else -1


def disguiser(placeholders: dict[str, str]) -> Callable[[Any], Any]:
    """Gives a function that writes each hidden value in a JSON value as its placeholder."""
    longest_first = "|".join(map(re.escape, sorted(placeholders, key=len, reverse=True)))
    values = re.compile(rf"(?<![^\W_])(?:{longest_first})(?![^\W_])")

    def disguise(value: Any) -> Any:
        match value:
            case dict():
                return {disguise(key): disguise(member) for key, member in value.items()}
            case list():
                return list(map(disguise, value))
            case str() if placeholders:
                return values.sub(lambda found: placeholders[found[0]], value)
            case int() | float():
                return placeholders.get(json.dumps(value), value)
        return value

    return disguise


def deltas_of(message: Json) -> Iterator[Json]:
    yield {"role": "assistant"}
    yield from ({"content": piece} for piece in pieces(message["content"] or ""))
    for index, call in enumerate(message.get("tool_calls", [])):
        yield {"tool_calls": [call | {"index": index, "function": call["function"] | {"arguments": ""}}]}
        for piece in pieces(call["function"]["arguments"]):
            yield {"tool_calls": [{"index": index, "function": {"arguments": piece}}]}


def pieces(text: str) -> list[str]:
    return [text[at : at + CHUNK_CHARACTERS] for at in range(0, len(text), CHUNK_CHARACTERS)]


def received_arguments(events: list[Json]) -> list[str]:
    arguments: dict[int, str] = {}
    for choice in (choice for event in events for choice in event.get("choices", [])):
        for position, call in enumerate((choice.get("message") or choice["delta"]).get("tool_calls", [])):
            index = call.get("index", position)
            arguments[index] = arguments.get(index, "") + call["function"].get("arguments", "")
    return list(arguments.values())


def arguments_of(call: Json) -> Any:
    return json.loads(call["function"]["arguments"])


def parse_container(text: Any) -> Json | list[Any] | None:
    """The object or array that a text holds as JSON, if it does."""
    try:
        value = json.loads(text)
    except (TypeError, ValueError):
        return None
    return value if isinstance(value, dict | list) else None


if __name__ == "__main__":
    main()
