"""Two replicas act as one server, also while one of them, PostgreSQL or Redis fails."""

import contextlib
import functools
import http.client
import json
import signal
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from services import eventually

BLOCKED = "Please open the purple gate."
FLAGGED = "Please rattle the purple gate."


class Load:
    """Four clients on each replica that ask without a pause, and note the requests that were answered."""

    def __init__(self, replicas, token):
        self.replicas, self.token, self.answered, self.is_over = replicas, token, [], threading.Event()

    def __enter__(self):
        self.pool = ThreadPoolExecutor(4 * len(self.replicas))
        self.clients = [self.pool.submit(self.keep_asking, replica) for replica in 4 * self.replicas]
        return self

    def __exit__(self, *_):
        self.is_over.set()
        self.pool.shutdown()
        for client in self.clients:
            client.result()

    def keep_asking(self, replica):
        while not self.is_over.is_set():
            with contextlib.suppress(OSError, http.client.HTTPException):
                answer = replica.scan(self.token)
                assert answer.status in (200, 503), answer.text
                if answer.status == 200:
                    self.answered.append(answer.request_id)
                    continue
            self.is_over.wait(0.05)

    def wait_for_more(self):
        wanted = len(self.answered) + 100
        eventually(lambda: len(self.answered) >= wanted)


def limited_key(replica, per_minute):
    return replica.key({"rate_limiting": {"enabled": True, "requests_per_minute": per_minute}})


def statuses(replicas, token, each):
    with ThreadPoolExecutor(16) as pool:
        return Counter(pool.map(lambda replica: replica.scan(token).status, each * replicas))


def test_two_replicas_under_load_share_limits_bans_keys_and_placeholders(start_replica, postgres, redis):
    url = postgres.new_database()
    both = first, second = start_replica(url, redis.url), start_replica(url, redis.url)
    assert ["Password:" in replica.log.read_text() for replica in both] == [True, False]
    admin = first.sign_in()
    with Load(both, first.key()):
        assert statuses(both, limited_key(first, 30), 40) == {200: 30, 429: 50}

        token = second.key({"citadel": {"actions": {"auto_ban_threshold": 4}}})
        actions = [replica.scan(token, FLAGGED, "mallory").json["action"] for replica in 2 * both]
        assert actions == ["flag", "flag", "block", "block"], "suspicion adds up across replicas"
        assert second.scan(token, user="mallory").status == 403
        eventually(lambda: first.scan(token, user="mallory").status == 403)
        assert first.scan(token).status == 200

        token = first.key({"privacy_guard": {"redaction_format": "reversible"}})
        [cleaned] = {replica.scan(token, "Write to ana@example.org").cleaned for replica in both}
        assert "@" not in cleaned and cleaned != first.scan(token, "Write to bo@example.org").cleaned

        assert first.scan(token, BLOCKED, "ben").json["action"] == "block"
        lenient = {"citadel": {"actions": {"on_detection": "flag"}}}
        assert second.call("PATCH", "/admin/api/policies/global", admin, lenient).status == 200
        eventually(lambda: first.scan(token, BLOCKED, "ben").json["action"] == "flag")

        second.run("keys", "revoke", json.loads(second.run("keys", "list", "--format", "json"))[-1]["id"])
        eventually(lambda: all(replica.scan(token).status == 401 for replica in both))

    assert not any(replica.server.data_dir.exists() for replica in both)
    logs = first.log.read_text() + second.log.read_text()
    assert postgres.password not in logs and redis.password not in logs
    keys = redis.command("KEYS", "*")
    assert "promptmoat:v1:suspicion:" in keys and "ben" not in keys


def test_no_answered_request_is_lost_when_a_replica_and_postgresql_crash(
    start_replica, postgres, redis, upstream, tmp_path
):
    url = postgres.new_database()
    both = first, second = start_replica(url, redis.url), start_replica(url, redis.url)
    token, admin = first.key(), first.sign_in()
    destination = {"name": "all", "kind": "file", "file": "all.jsonl", "sends": "events"}
    assert first.call("POST", "/admin/api/destinations", admin, destination).status == 200
    # A readiness check reads every change so far.
    assert second.readiness() == {"status": "ok", "limits": "shared"}
    followed = []

    def follow():
        followed.extend(event for event in second.events(followed[-1]["cursor"] if followed else 0) if event["cursor"])

    def story(_):
        yield {"choices": [{"index": 0, "delta": {"content": "Once upon a time. " * 40}}]}
        load.is_over.wait()

    with Load(both, token) as load:
        upstream.stream(story)
        request = {"model": "m", "stream": True, "messages": [{"role": "user", "content": "Tell a story"}]}
        stream = first.open("POST", "/v1/chat/completions", token, request)
        for _ in range(5):
            load.wait_for_more()
            follow()
        first.server.process.kill()
        load.wait_for_more()
        postgres.crash()
        eventually(lambda: second.readiness()["status"] == "store_unavailable")
        assert second.scan(token).status == 503
        assert statuses([second], "pm_unknown", 16) == {503: 16}, "those who wait for the keys fail together"
        postgres.start()
        load.wait_for_more()

    follow()
    *events, still_open = second.events()
    assert (still_open["request_id"], still_open["outcome"]) == (stream.getheader("x-promptmoat-request-id"), "open")
    assert set(load.answered) <= {event["request_id"] for event in events if event["status"] == 200}
    assert followed == events, "a reader who follows the cursor misses nothing"
    assert postgres.sql(url, "SELECT SUM(total) FROM audit_hours WHERE metric = 'requests'") == str(len(events))
    eventually(lambda: postgres.sql(url, "SELECT COUNT(*) FROM outbox") == "0")
    exported = (tmp_path / "all.jsonl").read_text()
    assert all(event["request_id"] in exported for event in events)


def test_without_redis_each_replica_keeps_its_own_limits_and_says_so(start_replica, postgres, redis, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(redis.certificate))
    url = postgres.new_database()
    redis.crash()
    both = first, second = start_replica(url, redis.tls_url), start_replica(url, redis.tls_url)

    def wait_until_limits_are(limits):
        for replica in both:
            eventually(lambda replica=replica: replica.readiness() == {"status": "ok", "limits": limits})
            assert f"promptmoat_redis_up {int(limits == 'shared')}\n" in replica.call("GET", "/metrics").text

    wait_until_limits_are("local")
    redis.start()
    wait_until_limits_are("shared")
    limit_memory = functools.partial(redis.command, "CONFIG", "SET", "maxmemory")
    for fail, mend in [
        (redis.crash, redis.start),
        (lambda: redis.process.send_signal(signal.SIGSTOP), lambda: redis.process.send_signal(signal.SIGCONT)),
        (lambda: limit_memory("1"), lambda: limit_memory("0")),
    ]:
        token, unused = limited_key(first, 6), limited_key(first, 6)
        assert statuses(both, token, 5) == {200: 6, 429: 4}
        fail()
        assert statuses(both, unused, 3) == {200: 6}
        assert statuses(both, token, 10) == {200: 6, 429: 14}, "each goes on from its own count, up to the limit"
        wait_until_limits_are("local")
        token = first.key({"citadel": {"actions": {"auto_ban_threshold": 1}}})
        first.scan(token, BLOCKED)
        eventually(lambda token=token: second.scan(token).status == 403)
        mend()
        wait_until_limits_are("shared")
    assert statuses(both, limited_key(first, 6), 5) == {200: 6, 429: 4}
    assert all(first.log.read_text().count(words) >= 4 for words in ("Redis is down", "Redis is up"))
