"""Real skewmon processes on loopback, for the system tests. $SKEWMON names the program."""
import collections
import contextlib
import json
import os
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SKEWMON = os.environ.get("SKEWMON", str(ROOT / "build" / "skewmon"))
PATIENCE = 30  # seconds; only a failing test waits this long

RESPONSE = """
[[property]]
name = "in-time"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "{within}"
causes = [["request", "reply"]]
"""


def skewmon(*arguments, stdin=None, codes=(0,), **options):
    done = subprocess.run([SKEWMON, *map(str, arguments)], input=stdin, capture_output=True, text=True,
                          timeout=PATIENCE, **options)
    if done.returncode not in codes:
        raise AssertionError(f"skewmon {arguments} exited {done.returncode}:\n{done.stderr}")
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def as_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def summary(entries):
    """The verdicts among `entries`, as (key, verdict, at_ns)."""
    return [(e.get("key", ""), e["verdict"], int(e["at_ns"])) for e in entries if "verdict" in e]


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return result


_reserved_ports = collections.deque()


def free_port():
    """It stays bound for a while, so that no test gets it twice. A server with SO_REUSEADDR can still have it."""
    holder = socket.socket()
    while True:
        # Below the range that the kernel gives to outgoing connections.
        port = 10000 + int.from_bytes(os.urandom(2), "big") % 22000
        with contextlib.suppress(OSError):
            holder.bind(("127.0.0.1", port))
            break
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    _reserved_ports.append(holder)
    if len(_reserved_ports) > 64:
        _reserved_ports.popleft().close()
    return port


def host(name, actions, skew="20ms", **keys):
    """A [[host]] table. Its address is a free loopback port unless one is given."""
    keys.setdefault("address", f"tcp://127.0.0.1:{free_port()}")
    keys = {"name": name, "skew": skew, "actions": actions, **keys}
    return "\n[[host]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def api_and_worker(within="200ms", skew="20ms", **api_keys):
    return (host("api", ["request"], skew, **api_keys) + host("worker", ["reply"], skew)
            + RESPONSE.format(within=within))


class Daemon:
    def __init__(self, name, config, directory, flags=(), prefix=(), **options):
        self.name, self.config, self.dir = name, config, directory
        self.command = [*prefix, SKEWMON, "run", "--config", config, "--host", name, "--dir", directory, *flags]
        self.log_path = Path(f"{directory}.log")
        self.start(**options)

    def start(self, **options):
        with open(self.log_path, "a") as log:
            self.process = subprocess.Popen(list(map(str, self.command)), stderr=log, **options)
        return self

    def signal(self, number):
        self.process.send_signal(number)

    def suspend(self):
        self.signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)

    def stop(self):
        self.signal(signal.SIGTERM)
        return self.process.wait(PATIENCE)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def log(self):
        return self.log_path.read_text()

    def emit(self, action, key=None, **options):
        return skewmon("emit", "--dir", self.dir, action, *(["--key", key] if key else []), **options)

    def feed(self, records, **options):
        return skewmon("emit", "--dir", self.dir, "--stdin", stdin=as_lines(records), **options)

    def status(self):
        return json.loads(skewmon("status", "--dir", self.dir, "--json").stdout)

    def link(self, peer):
        return next(h["link"] for h in self.status()["hosts"] if h["name"] == peer)

    def entries(self, until="1900-01-01T00:00:00Z"):
        """The whole verdict stream, once every property is reported up to `until`. By default, as it is now."""
        return json_lines(skewmon("watch", "--dir", self.dir, "--from-start", "--until", until, "--json").stdout)

    def wait_for(self, **fields):
        """The first entry that has these fields."""
        def matching():
            return next((e for e in self.entries() if fields.items() <= e.items()), None)
        return wait_until(matching, f"{fields} at {self.name}")


class ClusterTest(unittest.TestCase):
    """Has a folder of its own, and ends the daemons that it started."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="skewmon-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.config = self.folder / "skewmon.toml"

    def start(self, name, *flags, config=None, directory=None, **options):
        daemon = Daemon(name, config or self.config, self.folder / (directory or name), flags, **options)
        self.addCleanup(daemon.kill)
        return daemon

    def cluster(self, toml, names, *flags):
        """Starts the named hosts, and waits until each hears from those that it needs."""
        self.config.write_text(toml)
        daemons = [self.start(name, *flags) for name in names]
        for daemon in daemons:
            wait_until(lambda: all(h["link"] != "waiting" or h["name"] not in names for h in daemon.status()["hosts"]),
                       f"the peers of {daemon.name}")
        return daemons
