"""`emit --follow` on logs that grow and rotate."""
import shutil
import signal
import subprocess
import time

from harness import PATIENCE, SKEWMON, ClusterTest, api_and_worker, skewmon, wait_until

RULE = """
[[rule]]
action = "request"
match = '^(?P<time>[\\d.]+) GET (?P<key>\\S+)$'
"""


class Follow(ClusterTest):
    def begin(self, lateness):
        self.api, _ = self.cluster(api_and_worker(lateness=lateness) + RULE, ["api", "worker"])
        self.log = self.folder / "access.log"
        self.log.write_text("1000.0 GET from-long-ago\n")
        return self.follow()

    def follow(self):
        follower = subprocess.Popen([SKEWMON, "emit", "--dir", self.api.dir, "--follow", self.log],
                                    stderr=subprocess.PIPE, text=True)
        self.addCleanup(follower.communicate)
        self.addCleanup(follower.kill)
        return follower

    def write(self, key, path=None, stamp=None):
        stamp = stamp or f"{time.time():.6f}"
        with open(path or self.log, "a") as log:
            log.write(f"noise\n{stamp} GET {key}\n")
        return stamp

    def expect_accepted(self, count):
        wait_until(lambda: self.api.status()["accepted_events"] >= count, f"{count} events")
        self.assertEqual(self.api.status()["accepted_events"], count)

    def test_no_line_is_lost_or_doubled_by_rotation_or_a_restart(self):
        follower = self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        rotated = self.log.rename(self.folder / "access.log.1")
        self.write("after-the-rename", rotated)
        self.write("in-the-new-file")
        self.expect_accepted(3)
        follower.send_signal(signal.SIGSTOP)
        self.write("only-in-the-copy")
        shutil.copy(self.log, self.folder / "copied")
        self.log.write_text("")
        self.write("after-truncation-with-a-line-longer-than-all-that-the-file-held-before-it")
        follower.send_signal(signal.SIGCONT)
        self.expect_accepted(5)
        follower.kill()
        follower.wait()
        self.write("while-nobody-followed")
        self.log.rename(self.folder / "access.log.2")
        self.write("and-rotated-again")
        follower = self.follow()
        self.expect_accepted(7)
        follower.send_signal(signal.SIGTERM)
        self.assertEqual(follower.wait(PATIENCE), 0)
        self.expect_accepted(7)
        self.assertNotIn("refused", [entry.get("notice") for entry in self.api.entries()])

    def stop_after_one_line(self):
        follower = self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        follower.kill()
        follower.wait()

    def test_a_line_truncated_away_unread_is_a_gap(self):
        self.stop_after_one_line()
        self.write("lost")
        self.log.write_text("")
        self.follow()
        self.api.wait_for(notice="refused")

    def test_a_truncation_with_no_copy_at_hand_is_a_gap(self):
        self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        self.log.write_text("")
        self.api.wait_for(notice="refused")

    def test_files_that_are_rotated_faster_than_they_are_read_are_all_read(self):
        follower = self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        follower.send_signal(signal.SIGSTOP)
        for number in range(5):
            self.write(f"r{number}")
            self.log.rename(self.folder / f"access.log.{number}")
            self.write("of-another-log", self.folder / "access-error.log")
        self.log.touch()
        follower.send_signal(signal.SIGCONT)
        self.expect_accepted(6)
        self.write("last")
        self.expect_accepted(7)
        self.assertNotIn("refused", [entry.get("notice") for entry in self.api.entries()])

    def test_a_log_that_is_replaced_by_its_copy_is_not_read_twice(self):
        self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        shutil.copy(self.log, self.folder / "edited").replace(self.log)
        self.write("second")
        self.expect_accepted(2)

    def test_a_file_compressed_unread_is_a_gap(self):
        self.stop_after_one_line()
        self.log.rename(self.folder / "access.log.2")
        self.write("lost", self.folder / "access.log.1.gz")
        self.write("newest")
        self.follow()
        self.api.wait_for(notice="refused")
        self.expect_accepted(2)

    def test_a_matched_line_that_cannot_be_read_is_a_gap(self):
        self.begin("1min")
        self.write("r1", stamp="1.2.3")
        self.api.wait_for(notice="refused")

    def test_a_second_follower_is_refused_by_any_path(self):
        self.begin("1min")
        self.write("first")
        self.expect_accepted(1)
        (self.folder / "alias").symlink_to(self.folder)
        (self.folder / "link").symlink_to(self.log)
        for path in ("alias/access.log", "link"):
            done = skewmon("emit", "--dir", self.api.dir, "--follow", self.folder / path, codes=[2])
            self.assertIn("already followed", done.stderr)

    def test_a_line_keeps_its_stamp_and_a_late_one_is_refused(self):
        follower = self.begin("2s")
        stamp = self.write("r1")
        verdict = self.api.wait_for(verdict="false")
        self.assertEqual(verdict["explanation"]["events"][0]["stamp_ns"], stamp.replace(".", "") + "000")
        self.write("r2", stamp=stamp)
        self.assertRegex(follower.stderr.readline(), r"access.log:5: the event stamped .* late")
        self.api.wait_for(notice="refused")

    def test_it_needs_a_declared_lateness(self):
        (api,) = self.cluster(api_and_worker() + RULE, ["api"])
        done = skewmon("emit", "--dir", api.dir, "--follow", self.config, codes=[2])
        self.assertIn("needs a `lateness`", done.stderr)
