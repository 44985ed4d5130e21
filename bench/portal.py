"""Times the portal's pages on a store of a million events.

    cargo build --release && python3 bench/portal.py

The events are copies of the demo's, spread evenly over 90 days and 20 keys, with their hourly totals and 5,000 reviews.
Spread so thinly, the totals have about as many rows as they can, which is the dashboards' worst case.
"""

import argparse
import json
import random
import re
import sqlite3
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from gateway import cpu_seconds

DAYS, KEYS, REVIEWS, RUNS = 90, 20, 5000, 5
HOUR_MS = 3_600_000
PAGES = [
    *(f"{page}?range={span}" for page in ("", "threats", "privacy") for span in ("7d", "90d")),
    "threats?range=90d&key=key_07",
    "keys",
    "rules",
    "events",
    "events?action=block&key=key_07",
    "events?q=visitor-1234",
    "events?review=wrong",
    "events?finding=threat&key=key_07",
    # These match nothing, so the search goes through every event that could.
    "events?action=warn&key=key_07",
    "events?rule=none",
    "events?pii_type=passport",
]

Event = dict[str, Any]


@dataclass
class Portal:
    port: int
    pid: int
    token: str = ""

    def call(self, path: str, body: object = None) -> bytes:
        with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            method, payload = ("POST", json.dumps(body)) if body else ("GET", None)
            connection.request(method, path, payload, {"authorization": f"Bearer {self.token}"})
            response = connection.getresponse()
            if response.status != 200:
                raise SystemExit(f"{path}: {response.status}")
            return response.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, default=Path(__file__).parents[1] / "target/release/promptmoat")
    parser.add_argument("--events", type=int, default=1_000_000)
    arguments = parser.parse_args()

    with serve(arguments.binary, "--demo") as demo:
        samples = json.loads(demo.call("/admin/api/events?limit=1000"))["events"]
    with tempfile.TemporaryDirectory() as folder, serve(arguments.binary, "--data-dir", folder) as portal:
        with closing(sqlite3.connect(Path(folder, "promptmoat.db"), timeout=60)) as database, database:
            fill(database, samples, arguments.events)
        counted = json.loads(portal.call(f"/admin/api/analytics/overview?range={DAYS + 1}d"))["requests"]
        print(f"{counted:,} events; the median and the slowest of {RUNS} loads, and the server's mean CPU time, in ms")
        for page in PAGES:
            cpu, times = cpu_seconds(portal.pid), []
            for _ in range(RUNS):
                started = time.perf_counter()
                portal.call(f"/portal/{page}")
                times.append(1000 * (time.perf_counter() - started))
            cpu = 1000 * (cpu_seconds(portal.pid) - cpu) / RUNS
            print(f"{statistics.median(times):6.0f} {max(times):6.0f} {cpu:6.0f}  /portal/{page}", flush=True)


@contextmanager
def serve(binary: Path, *flags: str) -> Iterator[Portal]:
    command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--log-level", "error", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            welcome = "".join(process.stdout.readline() for _ in range(3))
            found = re.search(r":(\d+)/portal/.*Password: (\S+)", welcome, re.DOTALL)
            if not found:
                raise SystemExit("the server did not start")
            portal = Portal(int(found[1]), process.pid)
            answer = portal.call("/admin/api/session", {"name": "admin", "password": found[2]})
            portal.token = json.loads(answer)["token"]
            yield portal
        finally:
            process.terminate()


def fill(database: sqlite3.Connection, samples: list[Event], count: int) -> None:
    chance, now_ms = random.Random(1), int(time.time() * 1000)
    totals: Counter[tuple[str, int, str, str]] = Counter()
    threats = []

    def rows() -> Iterator[tuple[object, ...]]:
        for number in range(count):
            time_ms = now_ms - (count - number) * DAYS * 24 * HOUR_MS // count
            request_id, key_id = f"pmr_{time_ms:011x}{number:016x}", f"key_{chance.randrange(KEYS):02}"
            when = datetime.fromtimestamp(time_ms / 1000, UTC).isoformat(timespec="milliseconds")
            event: Event = chance.choice(samples) | {"request_id": request_id, "time": when, "key_id": key_id}
            event["end_user"] = f"visitor-{chance.randrange(50_000)}"
            threat_type, values = event["citadel"]["threat_type"], sum(event["privacy_guard"]["input"].values())
            for metric, name, total in tallies(event):
                totals[metric, time_ms - time_ms % HOUR_MS, key_id, name] += total
            if threat_type:
                threats.append(request_id)
            record = json.dumps(event, separators=(",", ":"))
            yield request_id, time_ms, key_id, event["end_user"], event["action"], threat_type, values, record

    database.execute("PRAGMA cache_size = -500000")
    database.executemany(
        "INSERT INTO api_keys (id, name, token_sha256, token_hint, created_ms) VALUES (:id, :id, :id, '', 0)",
        [{"id": f"key_{number:02}"} for number in range(KEYS)],
    )
    database.executemany(
        "INSERT INTO audit_events (request_id, time_ms, key_id, end_user, action, threat_type, pii_count, record)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        rows(),
    )
    database.executemany("INSERT INTO audit_hours VALUES (?, ?, ?, ?, ?)", [(*key, n) for key, n in totals.items()])
    database.executemany(
        "INSERT INTO reviews (request_id, label, reviewer, reviewed_ms) VALUES (?, ?, 'bench', 0)",
        [(id, chance.choice(["attack", "benign"])) for id in chance.sample(threats, min(REVIEWS, len(threats)))],
    )


def tallies(event: Event) -> Iterator[tuple[str, str, int]]:
    """What the server adds to the hourly totals for an event."""
    citadel, privacy = event["citadel"], event["privacy_guard"]
    yield "requests", event["action"], 1
    if citadel["threat_type"]:
        yield "threats", citadel["threat_type"], 1
        yield "threat_countries", event["country"], 1
    if citadel["action"] == "blocked":
        yield "blocked_threats", citadel["threat_type"], 1
    if privacy["pii_detected"]:
        yield "pii_requests", privacy["action"], 1
    yield from (("rules", rule_id, 1) for rule_id in citadel["rule_ids"])
    yield from (("pii", kind, total) for kind, total in privacy["input"].items())


if __name__ == "__main__":
    main()
