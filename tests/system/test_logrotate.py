"""`emit --follow` under the real logrotate, in each of its modes, while a program writes steadily."""
import gzip
import os
import shutil
import signal
import subprocess
import threading
import time
import unittest
from pathlib import Path

from harness import PATIENCE, SKEWMON, ClusterTest, host, wait_until

UNPACKED = Path(SKEWMON).parent / "logrotate" / "usr" / "sbin" / "logrotate"
LOGROTATE = UNPACKED if UNPACKED.exists() else shutil.which("logrotate")

# Each event is a `false`, which shows its key.
TOML = """
[[property]]
name = "seen"
per_key = true
initial = "idle"
accepting = ["*"]
edges = [{ from = "idle", on = "line", to = "violated" }]

[[rule]]
action = "line"
match = '^(?P<time>[\\d.]+) id=(?P<key>\\d+)$'
"""


class Writer(threading.Thread):
    """Holds its log open, and reopens it when told to, as a server does."""

    def __init__(self, log):
        super().__init__()
        self.log, self.stamps = log, []
        self.told, self.stopping = threading.Event(), threading.Event()
        self.file = self.open()

    def open(self):
        return os.open(self.log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o644)

    def run(self):
        while not self.stopping.wait(0.004):
            if self.told.is_set():
                os.close(self.file)
                self.file = self.open()
                self.told.clear()
            now = time.time_ns()
            os.write(self.file, f"{now // 10**9}.{now % 10**9:09} id={len(self.stamps)}\n".encode())
            self.stamps.append(now)
        os.close(self.file)

    def write_more(self, count):
        goal = len(self.stamps) + count
        wait_until(lambda: len(self.stamps) >= goal, "the writer")

    def stop(self):
        self.stopping.set()
        self.join()


@unittest.skipUnless(LOGROTATE, "logrotate is neither in the build folder, where deploy/test.sh puts it, nor on PATH")
class Logrotate(ClusterTest):
    def follow(self):
        with open(self.folder / "follower.log", "a") as errors:
            follower = subprocess.Popen([SKEWMON, "emit", "--dir", self.api.dir, "--follow", self.log], stderr=errors)
        self.addCleanup(follower.wait)
        self.addCleanup(follower.kill)
        return follower

    def rotate(self, writer, directives, turn):
        """Its postrotate script says that it has begun, and waits for the writer to reopen the log."""
        directives = [line.format(turn=turn) for line in directives]
        config = self.folder / "logrotate.conf"
        config.write_text("\n".join([f"{self.log} {{", "rotate 9", *directives,
                                     "postrotate", f"echo >{self.begun}; read _ <{self.done}", "endscript", "}\n"]))
        config.chmod(0o600)
        with subprocess.Popen([LOGROTATE, "--force", "--state", self.folder / "state", config]) as logrotate:
            try:
                wait_until(lambda: self.begun.exists() or logrotate.poll() is not None, "postrotate")
                self.begun.unlink()
                writer.told.set()
                wait_until(lambda: not writer.told.is_set(), "the writer to reopen")
                self.done.write_text("\n")
                self.assertEqual(logrotate.wait(PATIENCE), 0)
            finally:
                logrotate.kill()

    def on_disk(self):
        texts = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
                 for path in self.log.parent.rglob("api.log*"))
        return {int(line.split(b"id=")[1]) for text in texts for line in text.splitlines()}

    def check(self, *directives):
        """Rotates twice under the follower's eyes, and twice while it is dead."""
        (self.api,) = self.cluster(host("api", ["line"], "1ms", lateness="1min") + TOML, ["api"])
        self.log = self.folder / "logs" / "api.log"
        (self.log.parent / "old").mkdir(parents=True)
        self.log.parent.chmod(0o755)
        self.begun, self.done = self.folder / "begun", self.folder / "done"
        os.mkfifo(self.done)
        writer = Writer(self.log)
        writer.start()
        self.addCleanup(writer.stop)
        follower = self.follow()
        wait_until(self.accepted, "the first line")
        truncates = "copytruncate" in directives
        for turn in range(4):
            # Only a writer that has gone on for a while counts as steady.
            writer.write_more(150 if truncates else 20)
            if turn == 2:
                follower.kill()
                follower.wait()
            self.rotate(writer, directives, turn)
        follower = self.follow()
        writer.write_more(20)
        writer.stop()

        kept = self.on_disk()
        wait_until(lambda: self.accepted() >= len(kept), f"{len(kept)} events")
        follower.send_signal(signal.SIGTERM)
        self.assertEqual(follower.wait(PATIENCE), 0)
        told = (self.folder / "follower.log").read_text()
        gaps = [entry for entry in self.api.entries() if entry.get("notice") == "refused"]
        if not truncates:
            self.assertEqual((self.accepted(), gaps), (len(writer.stamps), []), told)
        else:
            self.assertLessEqual(self.accepted(), len(writer.stamps), told)
            self.assertTrue(gaps or self.accepted() == len(writer.stamps), told)
        self.assert_each_arrived_once(kept, writer.stamps)

    def accepted(self):
        return self.api.status()["accepted_events"]

    def assert_each_arrived_once(self, kept, stamps):
        """With less `lateness`, the daemon judges at once what it holds."""
        self.api.stop()
        self.config.write_text(self.config.read_text().replace('"1min"', '"1ms"'))
        self.api.start()
        wait_until(lambda: self.api.status()["properties"][0]["events"] == self.accepted(), "the held events")
        entries = self.api.entries(until="now")
        seen = {int(entry["key"]) for entry in entries if entry.get("verdict") == "false"}
        self.assertEqual(len(seen), self.accepted())
        self.assertLessEqual(kept, seen)
        # Gaps that touch share one notice, so the verdict of the next line shows whether one covers a lost line.
        caveats = {int(entry["key"]): entry.get("caveats", []) for entry in entries if entry.get("verdict") == "false"}
        for lost in set(range(len(stamps))) - seen:
            following = min(key for key in seen if key > lost)
            self.assertIn("refused", [caveat["kind"] for caveat in caveats[following]], lost)

    def test_create(self):
        self.check("create")

    def test_nocreate(self):
        self.check("nocreate")

    def test_copytruncate(self):
        self.check("copytruncate")

    def test_copytruncate_and_compress(self):
        self.check("copytruncate", "compress")

    def test_copy(self):
        self.check("copy")

    def test_renamecopy(self):
        self.check("renamecopy", "create")

    def test_compress(self):
        self.check("create", "compress")

    def test_delaycompress(self):
        self.check("create", "compress", "delaycompress")

    def test_dateext(self):
        self.check("create", "dateext", "dateformat -%Y%m%d-{turn}")

    def test_olddir(self):
        self.check("create", "olddir old")
