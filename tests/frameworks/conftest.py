"""Agent frameworks run here with no settings from the machine, no tracing, and no way to look up another host."""

import os
import socket

import pytest

KEPT_VARIABLES = {"PATH", "PYTEST_CURRENT_TEST"}


@pytest.fixture(autouse=True)
def isolation(monkeypatch, tmp_path):
    for name in os.environ.keys() - KEPT_VARIABLES:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("LANGSMITH_TRACING", "false")
    monkeypatch.setenv("OPENAI_AGENTS_DISABLE_TRACING", "1")
    resolve = socket.getaddrinfo
    refused = []

    def resolve_loopback(host, *arguments, **options):
        if host not in ("127.0.0.1", b"127.0.0.1"):
            refused.append(host)
            raise socket.gaierror(f"{host!r} is not the gateway")
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", resolve_loopback)
    yield
    assert not refused


@pytest.fixture(scope="session")
def agent_key(server):
    return server.key("agent")
