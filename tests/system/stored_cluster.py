"""Goes on from the journals of a stopped cluster. tests/fixtures/README.md describes a case."""
import contextlib
import json
import os
import re
import sys
import tarfile
import time
import tomllib
from decimal import Decimal

from harness import PATIENCE, ROOT, Daemon, free_port, wait_until

sys.path.insert(0, str(ROOT / "lib" / "python"))
from skewmon._connection import Connection, Unreachable  # noqa: E402
from skewmon.v1 import client_pb2  # noqa: E402

CONFIG = "skewmon.toml"


def read_cases(archive):
    """By name, each with its journals under "files"."""
    files = {}
    with tarfile.open(archive) as tar:
        for member in tar:
            name, path = member.name.split("/", 1)
            files.setdefault(name, {})[path] = tar.extractfile(member).read()
    return {name: {**json.loads(own.pop("case.json")), "files": own} for name, own in files.items()}


def with_free_ports(toml):
    return re.sub(r"tcp://127\.0\.0\.1:\d+", lambda _: f"tcp://127.0.0.1:{free_port()}", toml)


def rfc3339(date_ns):
    seconds, nanoseconds = divmod(date_ns, 10**9)
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds)) + f".{nanoseconds:09}Z"


class StoredCluster:
    """A context manager, which ends the daemons that it started."""

    def __init__(self, folder, toml, files=None, flags=("--replay",)):
        self.folder, self.flags, self.daemons = folder, flags, {}
        for path, content in {CONFIG: with_free_ports(toml).encode(), **(files or {})}.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill(*self.daemons)

    def address(self, name):
        hosts = tomllib.loads((self.folder / CONFIG).read_text())["host"]
        return next(host["address"] for host in hosts if host["name"] == name)

    def ask(self, name, timeout=PATIENCE, **request):
        """Over the socket, since starting thousands of processes would take most of the time."""
        reply = client_pb2.Reply()
        with contextlib.closing(Connection(self.folder / name, "events.sock", ask_again_after=1)) as connection:
            connection.ask(client_pb2.Request(**request), reply, timeout)
        return reply

    def answers(self, name):
        if self.daemons[name].process.poll() is not None:
            raise AssertionError(f"{name} did not start:\n{self.daemons[name].log()}")
        with contextlib.suppress(Unreachable):
            return self.ask(name, timeout=0.5, describe={}).HasField("description")

    def start(self, *names):
        # The file's path is relative, since verdicts quote it.
        for name in names:
            self.daemons[name] = Daemon(name, CONFIG, self.folder / name, self.flags, cwd=self.folder)
        for name in names:
            wait_until(lambda: self.answers(name), f"{name} to start")

    def stop(self, *names):
        for name in names:
            if self.daemons[name].stop() != 0:
                raise AssertionError(f"{name} did not stop cleanly:\n{self.daemons[name].log()}")

    def kill(self, *names):
        for name in names:
            self.daemons[name].kill()

    def feed(self, lines):
        records = [json.loads(line, parse_float=Decimal) for line in lines]
        for name in self.daemons.keys() & {record["host"] for record in records}:
            unit = self.ask(name, describe={}).description.time_unit_ns
            events = [{"action": record.get("action"), "key": record.get("key"), "stamp_ns": int(record["time"] * unit)}
                      for record in records if record["host"] == name]
            reply = self.ask(name, push={"events": events, "session": os.urandom(16), "number": 1})
            if reply.error or reply.push_result.refusals:
                raise AssertionError(f"{name} refused events: {reply}")

    def streams(self, until_ns, collects):
        """Each daemon's verdict stream, once it is complete. `collects` has pairs of collector and source."""
        def stream(name):
            return [entry for entry in self.daemons[name].entries(rfc3339(until_ns)) if entry.get("number")]

        def count(name, source):
            return sum(entry["source"] == source for entry in stream(name))

        for collector, source in collects:
            wait_until(lambda: count(collector, source) >= count(source, source), f"the verdicts of {source}")
        return {name: stream(name) for name in self.daemons}

    def counts(self, name):
        """The figures of the status that depend on the events alone."""
        status = self.ask(name, get_status={}).status
        counts = {"accepted_events": status.accepted_events, "refused_events": status.refused_events}
        for watched in status.properties:
            fields = ["finished", "origin_ns"]
            if not watched.finished:
                fields += ["events", "keyless_events", "refused_events", "free_effects"]
            counts.update({f"{watched.name}/{field}": getattr(watched, field) for field in fields})
            counts[f"{watched.name}/verdicts"] = list(watched.verdicts)
        return counts
