"""Input far past a limit is refused by a process that has too little memory to hold it."""

import gzip
import resource
import subprocess

import pytest

MIB = 1 << 20
CAP = 512 * MIB
ENDLESS = 2048


def capped(*command):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))

    return subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("flag", "opening", "filling", "limit"),
    [
        ("--file", b"", b"a", "16 MiB"),
        ("--rows", b'{"text": "', b"a", "64 MiB"),
        ("--rows", b'[{"text": "', b"a", "64 MiB"),
        ("--rows", b'text\n"', b"a", "64 MiB"),
        ("--rows", b'{"text": ', b"[", "64 MiB"),
    ],
)
def test_gzip_that_expands_to_two_gigabytes(binary, tmp_path, flag, opening, filling, limit):
    bomb = tmp_path / "bomb.gz"
    bomb.write_bytes(gzip.compress(opening + filling * MIB) + gzip.compress(filling * MIB) * ENDLESS)
    result = capped(binary, "scan", flag, bomb)
    assert (result.returncode, limit in result.stderr) == (2, True), result.stderr


def test_a_million_levels_of_json(binary, tmp_path):
    rows = tmp_path / "deep.jsonl"
    rows.write_bytes(b'{"text": "hello", "more": ' + b"[" * MIB + b"]" * MIB + b"}\n")
    result = capped(binary, "scan", "--rows", rows)
    assert (result.returncode, "limit of 128" in result.stderr) == (2, True), result.stderr
