"""Fixtures that run the `promptmoat` binary as a server, in front of a scripted upstream on loopback.

    cargo build && pip install -r tests/requirements.txt && pytest tests

PROMPTMOAT_BIN names the binary. It defaults to the debug build.
"""

import http.client
import itertools
import json
import os
import re
import subprocess
import threading
import time
from collections import deque
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

PATIENCE_SECONDS = 60

# They have requirements of their own, and run only when they are named.
collect_ignore = ["adapters"]


@dataclass
class Received:
    """A request that reached the upstream."""

    path: str
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Answer:
    """What the server answered."""

    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Upstream(ThreadingHTTPServer):
    """Plays a provider: it gives the answers that a test queued, in order, and keeps each request."""

    credential = "upstream-credential"

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answers = deque()
        self.received = []

    def reply(self, body, status=200, headers=None):
        """Queues a JSON body, or a function from the request's JSON to one."""
        self.answers.append((status, {"content-type": "application/json", **(headers or {})}, body))

    def stream(self, events):
        """Queues server-sent events, or a function from the request's JSON to an iterable of them."""
        self.answers.append((200, {"content-type": "text/event-stream"}, events))


class Handler(BaseHTTPRequestHandler):
    # HTTP/1.0 ends a body by closing the connection, so a script that stops early is a stream that dies.
    protocol_version = "HTTP/1.0"

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        request = Received(self.path, {name.lower(): value for name, value in self.headers.items()}, body)
        self.server.received.append(request)
        status, headers, answer = self.server.answers.popleft()
        if callable(answer):
            answer = answer(request.json)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        parts = map(encode_event, answer) if headers["content-type"] == "text/event-stream" else [json.dumps(answer)]
        try:
            for part in parts:
                self.wfile.write(part.encode())
        except ConnectionError:
            pass  # The gateway hangs up on a reply that it blocks.

    do_GET = do_DELETE = do_POST

    def log_message(self, *_):
        pass


def encode_event(event):
    if isinstance(event, str):
        return f"data: {event}\n\n"
    name = f"event: {event['type']}\n" if "type" in event else ""
    return f"{name}data: {json.dumps(event, ensure_ascii=False)}\n\n"


class Server:
    """A running `promptmoat serve` with a data folder of its own."""

    def __init__(self, binary, folder, upstream, *flags, data_dir=None):
        self.binary, self.folder = binary, folder
        self.data_dir, self.log = data_dir or folder / "data", folder / "server.log"
        self.key_numbers = itertools.count(1)
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("PROMPTMOAT_")}
        self.environment |= {"OPENAI_API_KEY": upstream.credential, "ANTHROPIC_API_KEY": upstream.credential}
        command = [binary, "serve", "--listen", "127.0.0.1:0", "--data-dir", self.data_dir, *flags]
        command += ["--openai-upstream", f"{upstream.url}/v1", "--anthropic-upstream", upstream.url]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)

    def wait_until_listening(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            if address := re.search(r"listening.*?(http://127\.0\.0\.1:\d+)\D", self.log.read_text()):
                self.url = address[1]
                return
            time.sleep(0.02)
        pytest.fail(f"the server did not start:\n{self.log.read_text()}")

    def run(self, *arguments):
        """Runs a command on this server's data, and returns what it printed."""
        command = [self.binary, *arguments, "--data-dir", self.data_dir]
        result = subprocess.run(command, env=self.environment, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def key(self, policy=None):
        """Makes a key. Its policy is a preset's name or a dictionary."""
        name = f"key-{next(self.key_numbers)}"
        if isinstance(policy, dict):
            file = self.folder / f"{name}.yaml"
            file.write_text(json.dumps(policy))
            policy = file
        return self.run("keys", "create", "--name", name, *(["--policy", policy] if policy else [])).strip()

    def call(self, path, token="", body=None, method=None, headers=None):
        """Sends one request. The body is bytes, or else is sent as JSON."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        connection = http.client.HTTPConnection(self.url.removeprefix("http://"), timeout=PATIENCE_SECONDS)
        with closing(connection):
            headers = {"authorization": f"Bearer {token}", **(headers or {})}
            connection.request(method or ("GET" if data is None else "POST"), path, data, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read().decode())

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()


@pytest.fixture(scope="session")
def binary():
    path = Path(os.environ.get("PROMPTMOAT_BIN", Path(__file__).parents[1] / "target/debug/promptmoat")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} does not exist: run `cargo build`, or set PROMPTMOAT_BIN")
    return path


@contextmanager
def running_upstream():
    with Upstream() as upstream:
        threading.Thread(target=upstream.serve_forever, daemon=True).start()
        yield upstream
        upstream.shutdown()


@pytest.fixture(scope="session")
def shared_upstream():
    with running_upstream() as upstream:
        yield upstream


@pytest.fixture
def receiver():
    """A second scripted server, for alerts and exported events."""
    with running_upstream() as receiver:
        yield receiver


@pytest.fixture
def upstream(shared_upstream):
    shared_upstream.answers.clear()
    shared_upstream.received.clear()
    return shared_upstream


@pytest.fixture(scope="session")
def start_server(binary, shared_upstream, tmp_path_factory):
    """Starts a server with extra flags. Each one is stopped when the tests end."""
    servers = []

    def start(*flags, **options):
        servers.append(Server(binary, tmp_path_factory.mktemp("server"), shared_upstream, *flags, **options))
        servers[-1].wait_until_listening()
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(scope="session")
def server(start_server):
    """One server for all tests, which keep apart by making their own keys."""
    return start_server()
