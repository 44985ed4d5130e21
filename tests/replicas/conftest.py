"""Replicas of the `promptmoat` binary on a private PostgreSQL and Redis."""

import http.client
import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from services import PATIENCE_SECONDS, Postgres, Redis

# With these rules and no model, the tests do not depend on what the built-in ones find.
RULES = Path(__file__).parents[2] / "crates/promptmoat-server/tests/rules"
POLICY = {"citadel": {"detection_methods": {"semantic": False}}}


@dataclass
class Answer:
    status: int
    request_id: str
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def cleaned(self):
        return self.json["privacy_guard"]["cleaned_text"]


class Replica:
    """A running server, with the calls that these tests make."""

    def __init__(self, server, database_url):
        self.server, self.run, self.key, self.log = server, server.run, server.key, server.log
        if database_url:
            server.environment["PROMPTMOAT_DATABASE_URL"] = database_url

    def open(self, method, path, token="", body=None):
        connection = http.client.HTTPConnection(self.server.url.removeprefix("http://"), timeout=PATIENCE_SECONDS)
        headers = {"authorization": f"Bearer {token}", "connection": "close"}
        connection.request(method, path, body and json.dumps(body), headers)
        return connection.getresponse()

    def call(self, *request):
        with self.open(*request) as reply:
            return Answer(reply.status, reply.getheader("x-promptmoat-request-id"), reply.read().decode())

    def scan(self, token, text="Good day", user="ana"):
        return self.call("POST", "/v1/scan", token, {"text": text, "user": user})

    def readiness(self):
        return self.call("GET", "/readyz").json

    def sign_in(self):
        credential = {"name": "admin", "password": self.run("accounts", "reset").strip()}
        return self.call("POST", "/admin/api/session", "", credential).json["token"]

    def events(self, after=0):
        return [json.loads(line) for line in self.run("audit", "export", "--after", str(after)).splitlines()]


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as postgres:
        yield postgres


@pytest.fixture
def redis():
    with Redis() as redis:
        yield redis


@pytest.fixture
def start_replica(start_server, tmp_path):
    """Starts a replica with a data folder of its own. All of them write their exports to `tmp_path`."""
    config, servers = tmp_path / "config.json", []
    config.write_text(json.dumps({"rules": str(RULES), "policy": POLICY, "export_dir": str(tmp_path)}))

    def start(database_url=None, redis_url=None):
        urls = {"--database-url": database_url, "--redis-url": redis_url}
        servers.append(start_server("--config", config, *(f"{flag}={url}" for flag, url in urls.items() if url)))
        return Replica(servers[-1], database_url)

    yield start
    for server in servers:
        server.stop()
