"""Stored objects and their vaults, when a store moves from SQLite to PostgreSQL."""

from typing import Any

EMAIL = "ana.silva@example.org"


def test_owners_and_vaults_are_copied(start_replica: Any, postgres: Any, upstream: Any) -> None:
    old, url = start_replica(), postgres.new_database()
    owner, stranger = old.key("chatbot"), old.key("chatbot")
    upstream.reply({"id": "resp_1", "output": []})
    assert old.call("POST", "/v1/responses", owner, {"input": EMAIL}).status == 200
    stored = {"id": "resp_1", "output": [{"role": "assistant", "content": upstream.received[0].json["input"]}]}
    old.server.stop()
    assert "1  stored_vaults" in old.run("store", "copy", "--database-url", url)

    new = start_replica(url)
    assert new.call("GET", "/v1/responses/resp_1", stranger).status == 404
    upstream.reply(stored)
    with new.open("GET", "/v1/responses/resp_1", owner) as without_text_key:
        assert without_text_key.getheader("x-promptmoat-vault") == "unavailable"
        assert EMAIL not in without_text_key.read().decode()
    new.server.data_dir.symlink_to(old.server.data_dir)
    upstream.reply(stored)
    assert EMAIL in new.call("GET", "/v1/responses/resp_1", owner).text
