"""Moving to PostgreSQL, and faults on the way to it."""

import contextlib
import json
import select
import socket
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from services import eventually, postgres_program

TEXT = "Please rattle the purple gate.\tWrite to ana@example.org"


class Relay:
    """Passes connections on to PostgreSQL, and breaks one at its next commit of audit events when told to."""

    def __init__(self, postgres):
        self.postgres, self.fault = postgres, None
        self.listener = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self.accept, daemon=True).start()

    def url(self, direct):
        port = self.listener.getsockname()[1]
        return direct.replace(f":{self.postgres.port}/", f":{port}/").replace("verify-full", "disable")

    def accept(self):
        with contextlib.suppress(OSError):
            while client := self.listener.accept()[0]:
                server = socket.create_connection(("127.0.0.1", self.postgres.port))
                threading.Thread(target=self.serve, args=(client, server), daemon=True).start()

    def serve(self, client, server):
        has_events = False
        with client, server, contextlib.suppress(OSError):
            while True:
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                has_events |= b"pmr_" in data
                if has_events and b"COMMIT\0" in data:
                    has_events, fault, self.fault = False, self.fault, None
                    if fault == "lose the answer":
                        server.sendall(data)
                    if fault:
                        # Until PostgreSQL has committed, or has given up on the session.
                        server.recv(65536)
                        return
                (server if source is client else client).sendall(data)


@pytest.fixture
def relay(postgres):
    relay = Relay(postgres)
    yield relay
    relay.listener.close()


def refusal(binary, *arguments):
    result = subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == 2, result.stdout
    return result.stderr


def test_a_copied_store_serves_as_before_and_so_does_its_backup(start_replica, postgres, binary):
    old, url = start_replica(), postgres.new_database()
    policy = {"privacy_guard": {"redaction_format": "reversible"}, "keep_text_for_review": True}
    token, admin = old.key(policy), old.sign_in()
    old.run("keys", "create", "--name", "é \\N 'quoted'", "--policy", "gdpr")
    cleaned = old.scan(token, TEXT).cleaned
    old.scan(token, user="leaving")
    old.run("end-users", "erase", "leaving", "--yes")
    copy = ["store", "copy", "--data-dir", old.server.data_dir, "--database-url", url]
    assert "stop the server" in refusal(binary, *copy)
    old.server.stop()

    assert "1  audit_events" in old.run("store", "copy", "--database-url", url)
    assert "already holds a store" in refusal(binary, *copy)
    with contextlib.closing(sqlite3.connect(old.server.data_dir / "promptmoat.db")) as source:
        source.row_factory = lambda cursor, row: dict(sqlite3.Row(cursor, row))
        tables = source.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for table in {table["name"] for table in tables} - {"migrations", "sqlite_sequence"}:
            copied = json.loads(postgres.sql(url, f"SELECT COALESCE(json_agg(copied), '[]') FROM {table} AS copied"))
            assert sorted(copied, key=str) == sorted(source.execute(f"SELECT * FROM {table}"), key=str), table

    restored = postgres.new_database()
    postgres.run(postgres_program("pg_dump"), "--format=custom", "--file=store.dump", url)
    postgres.run(postgres_program("pg_restore"), "--no-owner", "--single-transaction", "-d", restored, "store.dump")
    for new in map(start_replica, [url, restored]):
        assert new.events() == old.events()
        assert new.scan(token, TEXT).cleaned == cleaned
        assert [event["cursor"] for event in new.events()] == [1, 3], "the erased event's cursor is not used again"
        eventually(lambda new=new: "the same PROMPTMOAT_TEXT_KEY" in new.log.read_text())
        new.server.data_dir.symlink_to(old.server.data_dir)
        assert "rattle the purple gate" in new.call("GET", "/admin/api/review-queue", admin).text


def test_a_wrong_password_certificate_or_encoding_is_refused(postgres, binary):
    latin = postgres.new_database("TEMPLATE template0 ENCODING LATIN1")
    for url, expected in [
        (postgres.url().replace(postgres.password, "zanzibar"), "password authentication failed"),
        (postgres.url().partition("&sslrootcert")[0], "certificate"),
        (latin, "UTF8"),
        (postgres.url(), "there is no store"),
    ]:
        message = refusal(binary, "keys", "list", "--database-url", url)
        assert expected in message and "zanzibar" not in message and postgres.password not in message


def test_the_demo_leaves_the_database_alone(binary, postgres):
    url = postgres.new_database()
    # The upstream is checked once the store is made, and before the slow work of filling it.
    serve = ["serve", "--listen", "127.0.0.1:0", "--database-url", url, "--openai-upstream", "none"]
    assert "http or https" in refusal(binary, *serve, "--demo")
    assert postgres.sql(url, "SELECT COUNT(*) FROM pg_tables WHERE schemaname = 'public'") == "0"
    assert "http or https" in refusal(binary, *serve)
    assert postgres.sql(url, "SELECT COUNT(*) FROM api_keys") == "0"


def test_a_commit_whose_answer_is_lost_counts_once(start_replica, postgres, relay):
    url = postgres.new_database()
    replica = start_replica(relay.url(url))
    token = replica.key()
    relay.fault = "lose the answer"
    assert replica.scan(token).status == 503
    eventually(lambda: replica.readiness()["status"] == "ok")
    assert [event["status"] for event in replica.events()] == [200]
    assert postgres.sql(url, "SELECT metric, total FROM audit_hours") == "requests|1"


def test_a_replica_that_is_cut_off_in_a_commit_does_not_stop_the_others(start_replica, postgres, relay):
    url = postgres.new_database()
    cut_off, other = start_replica(relay.url(url)), start_replica(url)
    token = other.key()
    relay.fault = "lose the commit"
    with ThreadPoolExecutor() as pool:
        unlucky = pool.submit(cut_off.scan, token)
        eventually(lambda: relay.fault is None)
        assert other.scan(token).status == 200
        assert unlucky.result().status == 503
    eventually(lambda: cut_off.scan(token).status == 200)
