"""Runs `promptmoat score --hec-url` against a stand-in for Splunk's HTTP Event Collector."""

import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

TOKEN = "for-this-test"


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        if (self.path, self.headers["authorization"]) != ("/services/collector/event", f"Splunk {TOKEN}"):
            status, code = 403, 4
        elif self.server.faults:
            status, code = self.server.faults.pop(0)
        else:
            status, code = 200, 0
            self.server.envelopes += [json.loads(line) for line in body.splitlines()]
        answer = json.dumps({"code": code}).encode()
        self.send_response(status)
        self.send_header("content-length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, *_):
        pass


@pytest.fixture
def collector():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.envelopes, server.faults = [], []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def score(binary, collector, tmp_path):
    def run(events, *options, token=TOKEN):
        (tmp_path / "log").write_text("".join(json.dumps({"id": n, "prompt": "Hello, Peru"}) + "\n" for n in events))
        command = [binary, "score", "log", "--hec-url", f"http://127.0.0.1:{collector.server_port}", *options]
        environment = {**os.environ, "SPLUNK_HEC_TOKEN": token}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)

    return run


def test_events_arrive_in_order_without_text_after_a_busy_spell(score, collector):
    collector.faults.append((503, 9))
    result = score(range(3), "--hec-index", "genai")
    assert (result.returncode, result.stdout) == (0, "")
    filed = [(sent["event"]["id"], sent["index"], sent["sourcetype"]) for sent in collector.envelopes]
    assert filed == [(n, "genai", "promptmoat:score") for n in range(3)]
    assert collector.envelopes[0]["event"]["gen_ai.prompt_injection.ml_detected"] == "false"
    assert "Peru" not in json.dumps(collector.envelopes)


def test_a_wrong_token_leaves_the_checkpoint_before_the_unsent_events(score, collector):
    result = score(range(2), "--checkpoint", "saved", token="mistyped")
    assert result.returncode == 2
    assert "token" in result.stderr and "mistyped" not in result.stderr
    assert score(range(2), "--checkpoint", "saved").returncode == 0
    assert [sent["event"]["id"] for sent in collector.envelopes] == [0, 1]


def test_a_refused_event_is_an_error(score, collector):
    collector.faults.append((400, 6))
    result = score(range(1))
    assert result.returncode == 2
    assert "refused 1 event" in result.stderr
