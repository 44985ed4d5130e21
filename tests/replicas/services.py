"""Private PostgreSQL and Redis servers on loopback, which last as long as a test or a command.

    python3 tests/replicas/services.py cargo test --test it

runs the command with PROMPTMOAT_TEST_DATABASE_URL and PROMPTMOAT_TEST_REDIS_URL set, which makes the server's Rust
tests use them in place of SQLite and local limits.
"""

import itertools
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PATIENCE_SECONDS = 60


class Service:
    """A server process with a folder, a port, a password and a certificate of its own."""

    # The account to run as, in place of root.
    account = None

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="promptmoat-test-"))
        self.port, self.password, self.process = free_port(), secrets.token_hex(12), None
        user = self.account if os.geteuid() == 0 else None
        if user:
            shutil.chown(self.folder, user)
        self.setting = {"user": user, "cwd": self.folder, "env": {"PATH": os.environ["PATH"], "HOME": str(self.folder)}}
        self.certificate, self.key = self.folder / "certificate.pem", self.folder / "key.pem"
        self.log = self.folder / "log"
        subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
        request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes {subject}"
        self.run("openssl", *request.split(), "-out", self.certificate, "-keyout", self.key)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def run(self, *command):
        result = subprocess.run(command, **self.setting, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def launch(self, command, ready):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, **self.setting, stdout=log, stderr=log)
        eventually(lambda: ready in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()

    def crash(self):
        """Ends the server at once, without letting it save anything."""
        if self.process:
            self.process.send_signal(self.fatal_signal)
            self.process.wait(PATIENCE_SECONDS)


class Postgres(Service):
    account, fatal_signal = "postgres", signal.SIGQUIT
    numbers = itertools.count(1)

    def start(self, *settings):
        data = self.folder / "data"
        if not data.exists():
            (self.folder / "password").write_text(self.password)
            # A locale that does not sort text as SQLite does.
            flags = "-U test --pwfile password -A scram-sha-256 -N -E UTF8 --locale C --locale-provider icu"
            self.run(postgres_program("initdb"), *flags.split(), "--icu-locale", "en-US", data)
        settings = (
            *("listen_addresses=127.0.0.1", f"port={self.port}", "unix_socket_directories=", "max_connections=300"),
            *("fsync=off", "ssl=on", f"ssl_cert_file={self.certificate}", f"ssl_key_file={self.key}", *settings),
        )
        command = [postgres_program("postgres"), "-D", data, *(f"--{setting}" for setting in settings)]
        self.launch(command, "ready to accept connections")

    def url(self, database="postgres"):
        tls = f"sslmode=verify-full&sslrootcert={self.certificate}"
        return f"postgres://test:{self.password}@127.0.0.1:{self.port}/{database}?{tls}"

    def new_database(self, options=""):
        """Gives its URL."""
        name = f"store_{next(self.numbers)}"
        self.sql(self.url(), f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def sql(self, url, statement):
        return self.run(postgres_program("psql"), "-XAt", "-c", statement, url)


class Redis(Service):
    fatal_signal = signal.SIGKILL

    def __init__(self):
        super().__init__()
        self.tls_port = free_port()
        self.url = f"redis://:{self.password}@127.0.0.1:{self.port}"
        self.tls_url = f"rediss://:{self.password}@127.0.0.1:{self.tls_port}"

    def start(self):
        flags = f"--bind 127.0.0.1 --port {self.port} --tls-port {self.tls_port} --requirepass {self.password}"
        tls = ("--tls-cert-file", self.certificate, "--tls-key-file", self.key, "--tls-auth-clients", "no")
        self.launch(["redis-server", *flags.split(), *tls, "--save", ""], "Ready to accept connections")

    def command(self, *words):
        return self.run("redis-cli", "-p", str(self.port), "-a", self.password, *words)


def eventually(holds):
    """Waits for what another process brings about. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        assert time.monotonic() < deadline, "it did not happen within a minute"
        time.sleep(0.05)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def postgres_program(name):
    """Debian keeps the server's programs off the path."""
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return installed[-1] if installed else name


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    with Postgres() as postgres, Redis() as redis:
        urls = {"PROMPTMOAT_TEST_DATABASE_URL": postgres.url(), "PROMPTMOAT_TEST_REDIS_URL": redis.url}
        sys.exit(subprocess.run(sys.argv[1:], env=os.environ | urls, check=False).returncode)
