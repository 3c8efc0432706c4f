"""The journal on a real disk."""
import contextlib
import resource
import shutil
import sqlite3
import subprocess
import sys

from harness import PATIENCE, RESPONSE, ROOT, SKEWMON, ClusterTest, as_lines, host, skewmon, summary, wait_until

ALONE = 'time_unit = "ms"\n' + host("api", ["request", "reply"], skew="1ms")
FIXTURES = ROOT / "tests" / "fixtures"


def requests(first, count):
    return ({"action": "request", "key": f"key-{n:060}", "time": n} for n in range(first, first + count))


class Journal(ClusterTest):
    def alone(self, within="30ms", **options):
        self.config.write_text(ALONE + RESPONSE.format(within=within))
        return self.start("api", "--replay", **options)

    def refusal_to_start(self, daemon):
        return skewmon(*daemon.command[1:], codes=[1]).stderr

    def test_kills_in_the_middle_of_a_stream_lose_and_double_nothing(self):
        daemon, count = self.alone(), 60_000
        (self.folder / "events").write_text(as_lines([*requests(0, count), {"time": count + 100}]))
        with open(self.folder / "events") as events:
            with subprocess.Popen([SKEWMON, "emit", "--dir", daemon.dir, "--stdin"], stdin=events) as client:
                for share in (0.1, 0.4, 0.7):
                    wait_until(lambda: daemon.status()["accepted_events"] >= share * count, "some events")
                    daemon.kill()
                    daemon.start()
                self.assertEqual(client.wait(PATIENCE), 0)
        wait_until(lambda: daemon.status()["properties"][0]["verdicts"]["false"] >= count, "every verdict")
        status = daemon.status()
        self.assertEqual((status["accepted_events"], status["last_number"]), (count, 2 * count))

    def test_a_full_disk_acknowledges_nothing_that_it_did_not_store(self):
        limit = 400_000
        daemon = self.alone("1h", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
        acknowledged = 0
        while (done := daemon.feed(requests(acknowledged, 500), codes=[0, 1, 2])).returncode == 0:
            acknowledged += 500
            self.assertLess(acknowledged, limit)
        self.assertIn("check that the disk is not full", done.stderr)
        self.assertEqual(daemon.process.wait(PATIENCE), 1)
        self.assertGreater(acknowledged, 0)
        self.assertEqual(daemon.start().status()["accepted_events"], acknowledged)

    def test_damage_is_named_and_not_run_on(self):
        daemon = self.alone("1h")
        daemon.feed(requests(0, 100))
        daemon.stop()
        path = daemon.dir / "journal.db"
        sound = path.read_bytes()
        for damaged in (sound.replace(b"key-", b"kez-"), sound[:len(sound) // 2], b"x" * len(sound)):
            path.write_bytes(damaged)
            self.assertIn("is damaged", self.refusal_to_start(daemon))

    def test_a_later_format_is_refused_untouched(self):
        daemon = self.alone("1h")
        daemon.feed(requests(0, 100))
        daemon.stop()
        # As a later release leaves it when it is killed: the WAL has the last word.
        subprocess.run([sys.executable, "-c", "import os, sqlite3, sys; database = sqlite3.connect(sys.argv[1]);"
                        "database.execute('PRAGMA user_version = 99'); os._exit(0)", daemon.dir / "journal.db"],
                       check=True)
        files = [daemon.dir / "journal.db", daemon.dir / "journal.db-wal"]
        before = [file.read_bytes() for file in files]
        self.assertIn("has format 99", self.refusal_to_start(daemon))
        self.assertEqual([file.read_bytes() for file in files], before)

    def test_a_daemon_whose_directory_is_deleted_says_so_and_stops(self):
        daemon = self.alone()
        daemon.status()
        shutil.rmtree(daemon.dir)
        self.assertEqual(daemon.process.wait(PATIENCE), 1)
        self.assertIn("was deleted or moved", daemon.log())

    def test_a_format_1_journal_is_left_alone_by_a_start_that_fails(self):
        (self.folder / "api").mkdir()
        path = shutil.copy(FIXTURES / "journal-1.db", self.folder / "api" / "journal.db")
        done = skewmon("run", "--config", FIXTURES / "journal-1.toml", "--dir", self.folder / "api", codes=[2])
        self.assertIn("was made with --replay", done.stderr)
        with contextlib.closing(sqlite3.connect(path)) as database:
            self.assertEqual(database.execute("PRAGMA user_version").fetchone(), (1,))

    def test_a_journal_of_format_1_opens_whole(self):
        """tests/fixtures/README.md says what is in it."""
        (self.folder / "api").mkdir()
        shutil.copy(FIXTURES / "journal-1.db", self.folder / "api" / "journal.db")
        daemon = self.start("api", "--replay", config=FIXTURES / "journal-1.toml")
        daemon.feed([{"action": "reply", "key": "answered", "time": 1010}, {"time": 2000}])
        entries = daemon.entries("1900")
        self.assertEqual([(key, verdict, at // 10**6) for key, verdict, at in summary(entries)], [
            ("old", "possibly_false", 39), ("old", "false", 41),
            ("", "possibly_false", 999), ("", "false", 1001),
            ("checkpointed", "possibly_false", 1024), ("checkpointed", "false", 1026),
            ("journalled", "possibly_false", 1029), ("journalled", "false", 1031)])
        # Its daemon was killed before this machine last started, which looks the same as a power cut.
        self.assertEqual([entry["notice"] for entry in entries if "verdict" not in entry], ["reset"])
        self.assertEqual([entry["number"] for entry in entries], list(range(1, 10)))
