"""`emit --follow` on globs and pipes, what the daemon makes of a follower's end, and stamps under other names."""
import contextlib
import datetime
import os
import signal
import subprocess
import time

from harness import PATIENCE, RESPONSE, SKEWMON, ClusterTest, host, skewmon, wait_until
from stored_cluster import Connection, client_pb2

RULE = """
[[rule]]
match = '^(?P<time>[\\d.]+) (?P<action>request|reply) (?P<key>\\S+)$'
"""


def line(action, key):
    return f"{time.time():.6f} {action} {key}\n"


def stable_hash(text):
    value = 0xCBF29CE484222325
    for byte in text.encode():
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return value


class SourceTest(ClusterTest):
    def begin(self, within="200ms", rule=RULE, **keys):
        toml = host("api", ["request", "reply"], "1ms", **keys) + RESPONSE.format(within=within) + rule
        (self.api,) = self.cluster(toml, ["api"])

    def follow(self, *names):
        follower = subprocess.Popen([SKEWMON, "emit", "--dir", self.api.dir, "--follow", *names],
                                    stderr=subprocess.PIPE, text=True)
        self.addCleanup(follower.communicate)
        self.addCleanup(follower.kill)
        return follower

    def write(self, name, key, action="request"):
        with open(self.folder / name, "a") as log:
            log.write(line(action, key))

    def expect_accepted(self, count):
        wait_until(lambda: self.api.status()["accepted_events"] >= count, f"{count} events")
        self.assertEqual(self.api.status()["accepted_events"], count)

    def stop(self, follower):
        follower.send_signal(signal.SIGTERM)
        self.assertEqual(follower.wait(PATIENCE), 0)
        return follower.stderr.read()


class Globs(SourceTest):
    def test_a_glob_takes_new_files_and_leaves_what_is_already_followed(self):
        self.begin(lateness="1min")
        self.write("a.log", "a")
        follower = self.follow(self.folder / "?.log*", self.folder / "a.log")
        self.expect_accepted(1)
        self.write("b.log", "b")
        self.expect_accepted(2)
        for name in ("a.log", "b.log"):
            (self.folder / name).rename(self.folder / f"{name}.1")
            self.write(name, f"{name}-again")
        self.expect_accepted(4)
        self.assertIn("a.log, which is already followed", self.stop(follower))
        self.expect_accepted(4)

    def test_a_rotation_that_the_shell_names_is_not_a_log_of_its_own(self):
        self.begin(lateness="1min")
        self.write("a.log.1", "old")
        self.write("a.log", "a")
        follower = self.follow(self.folder / "a.log", self.folder / "a.log.1")
        self.expect_accepted(2)
        (self.folder / "a.log").rename(self.folder / "a.log.1")
        self.write("a.log", "b")
        self.expect_accepted(3)
        self.stop(follower)
        self.expect_accepted(3)

    def test_a_folder_is_refused_with_the_remedy(self):
        self.begin(lateness="1min")
        done = skewmon("emit", "--dir", self.api.dir, "--follow", self.folder, codes=[1])
        self.assertIn("quoted glob", done.stderr)


class FolderLinks(SourceTest):
    def point_at(self, release):
        (self.folder / release).mkdir()
        (self.folder / "next").symlink_to(release)
        (self.folder / "next").replace(self.folder / "current")

    def test_the_link_may_move_under_a_follower_and_between_two(self):
        self.begin(lateness="1min")
        self.point_at("r1")
        names = [self.folder / "current/a.log", self.folder / "current/*.txt"]
        follower = self.follow(*names)
        for count, release in enumerate(["r2", "r3"], 1):
            self.write("current/a.log", f"a{count}")
            self.write("current/b.txt", f"b{count}")
            self.expect_accepted(2 * count)
            self.point_at(release)
        self.stop(follower)
        self.write("r2/a.log", "in-the-old-folder")
        self.write("current/a.log", "in-the-new-folder")
        follower = self.follow(*names)
        self.expect_accepted(6)
        self.assertNotIn("may be lost", self.stop(follower))
        self.expect_accepted(6)

    def test_a_bookmark_of_the_first_release_is_found_under_the_real_folder(self):
        self.begin(lateness="1min")
        self.point_at("r1")
        self.write("current/a.log", "read-before")
        log = (self.folder / "current/a.log").resolve()
        push = {"session": f"follow {stable_hash(str(log)):016x}".encode(), "number": 1,
                "bookmark": f"{log.stat().st_ino} {stable_hash(log.read_text().strip())} 1 {time.time_ns()}".encode()}
        with contextlib.closing(Connection(self.api.dir, "events.sock", ask_again_after=1)) as connection:
            connection.ask(client_pb2.Request(push=push), client_pb2.Reply(), PATIENCE)
        for count in (1, 2):
            self.write("current/a.log", f"new{count}")
            follower = self.follow(self.folder / "current/a.log")
            self.expect_accepted(count)
            self.stop(follower)
            self.expect_accepted(count)


class Lines(SourceTest):
    def test_broken_json_is_told_at_once_and_is_a_gap(self):
        self.begin(lateness="3s", rule='[[rule]]\nfields = { time = "ts", action = "ev", key = "id" }\n')
        request, reply = (f'{{"ts": {time.time():.6f}, "ev": "{action}", "id": "a"}}'
                          for action in ("request", "reply"))
        (self.folder / "a.log").write_text(f"plain noise\n{request}\n{reply[:-9]}{reply}\n{request}{reply}\n")
        follower = self.follow(self.folder / "a.log")
        verdict = self.api.wait_for(verdict="false")
        self.assertIn("refused", [caveat["kind"] for caveat in verdict.get("caveats", [])])
        self.assertIn("a.log:3: the JSON is broken", follower.stderr.readline())
        self.assertRegex(follower.stderr.readline(), "a.log:4: .* is given twice")

    def warnings_of_ties(self, logs, **keys):
        self.begin(lateness="1min", **keys)
        texts = [line("request", "a"), line("request", "b")]
        for name in logs:
            with open(self.folder / name, "a") as log:
                log.writelines(texts if len(set(logs)) > 1 else texts[:1])
        self.write("c.log", "of-its-own")
        follower = self.follow(*(self.folder / name for name in {*logs, "c.log"}))
        self.expect_accepted(5 if len(set(logs)) > 1 else 3)
        return self.stop(follower).count("`ordered = false`")

    def test_stamps_that_two_logs_share_get_one_warning(self):
        self.assertEqual(self.warnings_of_ties(["a.log", "b.log"]), 1)

    def test_a_stamp_that_repeats_within_a_log_gets_none(self):
        self.assertEqual(self.warnings_of_ties(["a.log", "a.log"]), 0)

    def test_a_host_that_keeps_no_order_gets_none(self):
        self.assertEqual(self.warnings_of_ties(["a.log", "b.log"], ordered=False), 0)


class Pipes(SourceTest):
    def test_a_pipe_is_read_to_its_end(self):
        self.begin(lateness="1min")
        for count, name in enumerate(["-", "/dev/stdin"], 1):
            text = line("request", "a") + "noise\n" + line("reply", "a").strip()
            skewmon("emit", "--dir", self.api.dir, "--follow", name, stdin=text)
            self.expect_accepted(2 * count)

    def test_a_named_pipe_waits_for_its_writer_and_leaves_no_gap_at_its_end(self):
        self.begin(lateness="3s", within="2s")
        os.mkfifo(self.folder / "pipe")
        follower = self.follow(self.folder / "pipe")
        with open(self.folder / "pipe", "w", buffering=1) as pipe:
            pipe.write(line("request", "a"))
            self.expect_accepted(1)
        self.assertEqual(follower.wait(PATIENCE), 0)
        self.assertFalse(self.api.wait_for(verdict="false").get("caveats"))

    def test_the_end_of_a_live_stream_is_a_gap_that_goes_on(self):
        self.begin(lateness="1s")
        os.mkfifo(self.folder / "pipe")
        follower = self.follow(self.folder / "pipe")
        with open(self.folder / "pipe", "w", buffering=1) as pipe:
            # Each verdict takes longer than the lateness.
            for key in ("a", "b"):
                pipe.write(line("request", key))
                self.api.wait_for(verdict="false", key=key)
        self.assertEqual(follower.wait(PATIENCE), 0)
        self.assertIn("marks a gap until", follower.stderr.read())
        for key in ("c", "d"):
            self.api.emit("request", key)
            verdict = self.api.wait_for(verdict="false", key=key)
            self.assertIn("refused", [caveat["kind"] for caveat in verdict.get("caveats", [])])

    def test_the_wait_for_a_writer_makes_no_live_stream(self):
        self.begin(lateness="1s")
        os.mkfifo(self.folder / "pipe")
        self.write("a.log", "a")
        follower = self.follow(self.folder / "pipe", self.folder / "a.log")
        self.api.wait_for(verdict="false", key="a")
        (self.folder / "pipe").write_text(line("request", "b"))
        self.api.wait_for(verdict="false", key="b")
        self.assertNotIn("live stream", self.stop(follower))


class Death(SourceTest):
    def test_only_a_dead_follower_is_a_gap(self):
        self.begin(lateness="3s")
        self.write("a.log", "unanswered")
        follower = self.follow(self.folder / "a.log")
        self.assertFalse(self.api.wait_for(verdict="false", key="unanswered").get("caveats"))
        self.write("a.log", "answered")
        self.expect_accepted(2)
        follower.kill()
        self.write("a.log", "answered", "reply")
        verdict = self.api.wait_for(verdict="false", key="answered")
        self.assertIn("refused", [caveat["kind"] for caveat in verdict["caveats"]])

    def test_a_follower_stops_cleanly_after_its_daemon(self):
        self.begin(lateness="1min")
        self.write("a.log", "a")
        follower = self.follow(self.folder / "a.log")
        self.expect_accepted(1)
        self.api.stop()
        self.stop(follower)


class OtherTimeNames(SourceTest):
    def test_a_host_that_takes_stamps_takes_a_timestamp(self):
        self.begin(lateness="3s")
        now = datetime.datetime.now(datetime.timezone.utc)
        self.api.feed([{"action": "request", "key": "a", "timestamp": now.isoformat()}])
        (event,) = self.api.wait_for(verdict="false")["explanation"]["events"]
        self.assertEqual(int(event["stamp_ns"]) % 10**9, now.microsecond * 1000)
        done = self.api.feed([{"action": "request", "key": "b", "timestamp": "soon"}], codes=[2])
        self.assertIn("standard input:1", done.stderr)

    def test_another_host_ignores_it_with_one_warning(self):
        self.begin()
        done = self.api.feed([{"action": "request", "key": "a", "timestamp": stamp} for stamp in (12, "soon")])
        self.assertEqual(done.stderr.count("ignores their timestamps"), 1)
        self.expect_accepted(2)
