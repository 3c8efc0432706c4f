"""`emit --follow` on globs and pipes, what the daemon makes of a follower's end, and stamps under other names."""
import datetime
import os
import signal
import subprocess
import time

from harness import PATIENCE, RESPONSE, SKEWMON, ClusterTest, host, skewmon, wait_until

RULE = """
[[rule]]
match = '^(?P<time>[\\d.]+) (?P<action>request|reply) (?P<key>\\S+)$'
"""


def line(action, key):
    return f"{time.time():.6f} {action} {key}\n"


class SourceTest(ClusterTest):
    def begin(self, within="200ms", **keys):
        toml = host("api", ["request", "reply"], "1ms", **keys) + RESPONSE.format(within=within) + RULE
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
