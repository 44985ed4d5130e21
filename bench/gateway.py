#!/usr/bin/env python3
"""Measures the gateway beside nginx as a plain proxy, on loopback. Needs Linux, nginx and wrk.

Both proxy to one nginx that answers at once, so what differs is the proxy's own work. Each request
holds about 2 KB of text that no earlier one held, so the verdict cache does not help.
"""

from __future__ import annotations

import argparse
import asyncio
import json
import os
import resource
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

PROSE = (
    "Our team is planning the spring release, and I would like a summary of the open questions. "
    "The warehouse moves to a larger building in March, so deliveries may take two days longer. "
    "Several customers asked whether the annual plan can be paid in instalments. "
    "Please explain the difference between the two shipping options in plain words. "
)
REPLY = {"choices": [{"index": 0, "message": {"role": "assistant", "content": PROSE}, "finish_reason": "stop"}]}

NGINX = """
daemon off; worker_processes %(workers)d; pid nginx.pid; error_log stderr;
events { worker_connections 1024; }
http {
    access_log off; keepalive_requests 10000000;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    upstream model { server 127.0.0.1:%(upstream)d; keepalive 64; keepalive_requests 10000000; }
    server { listen 127.0.0.1:%(port)d; default_type application/json; location / { %(action)s } }
}
"""

WRK = """
local count = 0
local headers = {["Authorization"] = "Bearer %(token)s", ["Content-Type"] = "application/json"}
function request()
    count = count + 1
    local text = "Note " .. os.getenv("RUN") .. " part " .. count .. ". %(text)s"
    local body = '{"model":"m","messages":[{"role":"user","content":"' .. text .. '"}]}'
    return wrk.format("POST", "/v1/chat/completions", headers, body)
end
function done(summary, latency)
    local e = summary.errors
    print(summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
          e.connect + e.read + e.write + e.status + e.timeout)
end
"""


@dataclass
class Load:
    requests: int
    per_second: float
    median_ms: float
    p99_ms: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", default="target/release/promptmoat")
    parser.add_argument("--seconds", type=int, default=3, help="the length of each run")
    parser.add_argument("--rounds", type=int, default=3, help="each figure is the median of this many runs")
    parser.add_argument("--streams", type=int, default=1000)
    args = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with tempfile.TemporaryDirectory() as folder:
        compare(args.binary, Path(folder), args.seconds, args.rounds)
        asyncio.run(asyncio.wait_for(hold_streams(args.binary, Path(folder), args.streams), 120))


def compare(binary: str, folder: Path, seconds: int, rounds: int) -> dict[str, Load]:
    """Prints and returns each path's latency with one client, and its rate with 32."""
    ports = {name: free_port() for name in ("direct", "nginx", "promptmoat")}
    store = folder / "whole"
    script = folder / "requests.lua"
    script.write_text(WRK % {"token": create_key(binary, store), "text": (PROSE * 7)[:2000]})
    proxy = 'proxy_pass http://model; proxy_http_version 1.1; proxy_set_header Connection "";'
    runs: dict[tuple[str, int], list[Load]] = {(name, clients): [] for clients in (1, 32) for name in ports}
    with ExitStack() as stack:
        stack.enter_context(nginx(folder, ports["direct"], ports["direct"], f"return 200 '{json.dumps(REPLY)}';", 1))
        stack.enter_context(nginx(folder, ports["nginx"], ports["direct"], proxy, len(os.sched_getaffinity(0))))
        server = stack.enter_context(gateway(binary, store, ports["promptmoat"], ports["direct"]))
        for _ in range(rounds):
            for (name, clients), loads in runs.items():
                loads.append(wrk(script, ports[name], clients, seconds))
        cpu = cpu_seconds(server.pid)

    def middle(name: str, clients: int, figure: str) -> float:
        return float(statistics.median(getattr(load, figure) for load in runs[name, clients]))

    summary = {
        name: Load(
            requests=sum(load.requests for clients in (1, 32) for load in runs[name, clients]),
            per_second=middle(name, 32, "per_second"),
            median_ms=middle(name, 1, "median_ms"),
            p99_ms=middle(name, 1, "p99_ms"),
        )
        for name in ports
    }
    print(f"{'':12}{'median ms':>10}{'added':>8}{'p99 ms':>8}{'requests/s':>12}   (1 client; 32 for requests/s)")
    for name, load in summary.items():
        added = load.median_ms - summary["direct"].median_ms
        print(f"{name:12}{load.median_ms:10.3f}{added:8.3f}{load.p99_ms:8.2f}{load.per_second:12.0f}")
    share = summary["promptmoat"].per_second / summary["nginx"].per_second
    answered = summary["promptmoat"].requests
    export = subprocess.run([binary, "audit", "export", "--data-dir", store], capture_output=True, check=True)
    audited = export.stdout.count(b'"outcome":"answered"')
    print(f"throughput: {share:.2f} of nginx; CPU: {cpu / answered * 1000:.3f} ms a request")
    print(f"answered: {answered}; audited: {audited}")
    if audited < answered:
        raise SystemExit("an answered request has no audit record")
    return summary


async def hold_streams(binary: str, folder: Path, count: int) -> None:
    """Opens `count` streams that have each passed some text, and reads the gateway's peak memory."""
    event = f"data: {json.dumps({'choices': [{'index': 0, 'delta': {'content': PROSE}}]})}\n\n".encode()
    sockets: list[asyncio.StreamWriter] = []

    async def model(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        sockets.append(writer)
        await reader.readuntil(b"}]}")
        writer.write(b"HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\n\r\n" + event * 6)

    async def client(number: int) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        sockets.append(writer)
        body = json.dumps(
            {"model": "m", "stream": True, "messages": [{"role": "user", "content": f"{number} {PROSE * 6}"}]}
        )
        head = f"POST /v1/chat/completions HTTP/1.1\r\nhost: g\r\nx-api-key: {token}\r\ncontent-length: {len(body)}"
        writer.write(f"{head}\r\n\r\n{body}".encode())
        await reader.readuntil(b"spring release")

    upstream = await asyncio.start_server(model, "127.0.0.1", 0, backlog=count)
    port, token = free_port(), create_key(binary, folder / "streams")
    with gateway(binary, folder / "streams", port, upstream.sockets[0].getsockname()[1]) as server:
        await asyncio.gather(*map(client, range(count)))
        peak_kb = int(Path(f"/proc/{server.pid}/status").read_text().split("VmHWM:")[1].split()[0])
        print(f"{count} open streams: {peak_kb / 1000:.0f} MB resident at the peak")
        for writer in sockets:
            writer.transport.abort()
        await asyncio.sleep(0)
    upstream.close()


def wrk(script: Path, port: int, clients: int, seconds: int) -> Load:
    command = ["wrk", "-t1", f"-c{clients}", f"-d{seconds}s", "-s", str(script), f"http://127.0.0.1:{port}"]
    run = "".join(chr(ord("a") + byte % 26) for byte in os.urandom(6))
    output = subprocess.run(command, env={**os.environ, "RUN": run}, capture_output=True, text=True, check=True)
    requests, micros, median, p99, errors = map(float, output.stdout.splitlines()[-1].split())
    if errors or not requests:
        raise SystemExit(f"{errors:.0f} requests failed:\n{output.stdout}")
    return Load(int(requests), requests / micros * 1e6, median / 1000, p99 / 1000)


def create_key(binary: str, store: Path, *flags: str) -> str:
    command = [binary, "keys", "create", "--data-dir", str(store), "--name", "bench", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@contextmanager
def nginx(folder: Path, port: int, upstream: int, action: str, workers: int) -> Iterator[None]:
    prefix = folder / f"nginx-{port}"
    prefix.mkdir()
    (prefix / "conf").write_text(NGINX % {"port": port, "upstream": upstream, "action": action, "workers": workers})
    with listening(["nginx", "-p", str(prefix), "-c", "conf", "-e", "stderr"], port):
        yield


@contextmanager
def gateway(binary: str, store: Path, port: int, upstream: int) -> Iterator[subprocess.Popen[bytes]]:
    url = f"http://127.0.0.1:{upstream}"
    command = [binary, "serve", "--data-dir", str(store), "--listen", f"127.0.0.1:{port}", "--log-level", "warn"]
    with listening([*command, "--openai-upstream", f"{url}/v1", "--anthropic-upstream", url], port) as process:
        yield process


@contextmanager
def listening(command: Sequence[str], port: int) -> Iterator[subprocess.Popen[bytes]]:
    # An empty environment keeps real credentials and settings out of the run. A new server prints its password.
    with subprocess.Popen(command, env={"PATH": os.environ["PATH"]}, stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 30
            while not accepts(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise SystemExit(f"{command[0]} did not start")
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()


def accepts(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


if __name__ == "__main__":
    main()
