"""Daemons on the real clock."""
import json
import signal
import stat
import subprocess

from harness import PATIENCE, SKEWMON, ClusterTest, api_and_worker, skewmon, summary, wait_until

LOCAL = """
[[property]]
name = "spaced"
pattern = "separation"
action = "request"
at_least = "1h"
"""


class Verdicts(ClusterTest):
    def test_a_missed_deadline_needs_no_further_event_and_both_daemons_agree(self):
        api, worker = self.cluster(api_and_worker(), ["api", "worker"])
        api.emit("request", "r1")
        verdict = worker.wait_for(verdict="false")
        stamp = int(verdict["explanation"]["events"][0]["stamp_ns"])
        self.assertEqual(summary(api.entries("now")),
                         [("r1", "possibly_false", stamp + 180_000_000), ("r1", "false", stamp + 220_000_000)])
        self.assertEqual(summary(api.entries()), summary(worker.entries()))

    def test_nothing_is_lost_whichever_daemon_starts_first(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        api.feed({"action": "request", "key": f"r{number}"} for number in range(5000))
        self.assertEqual(api.status()["properties"][0]["held_back_by"], "worker")
        worker = self.start("worker")
        wait_until(lambda: worker.status()["properties"][0]["verdicts"]["false"] == 5000, "every verdict")
        entries = worker.entries()
        self.assertEqual([entry["number"] for entry in entries], list(range(1, len(entries) + 1)))

    def test_status_shows_what_a_run_waits_for(self):
        api, _ = self.cluster(api_and_worker(within="1h"), ["api", "worker"])
        api.emit("request", "r1")
        (wait,) = wait_until(lambda: api.status()["properties"][0]["waiting"], "the run")
        self.assertEqual((wait["key"], wait["location"], wait["actions"]), ("r1", "waiting", ["reply"]))
        self.assertIn("[r1] in waiting, waits for reply, deadline", skewmon("status", "--dir", api.dir).stdout)

    def test_a_watcher_follows_the_stream_across_a_restart(self):
        api, _ = self.cluster(api_and_worker(), ["api", "worker"])
        with subprocess.Popen([SKEWMON, "watch", "--dir", api.dir, "--from-start", "--json"],
                              stdout=subprocess.PIPE) as watcher:
            try:
                api.emit("request", "r1")
                self.assertEqual(api.stop(), 0)
                api.start().wait_for(verdict="false")
                expected = api.entries()
                self.assertEqual([json.loads(watcher.stdout.readline()) for _ in expected], expected)
            finally:
                watcher.kill()

    def test_one_daemon_collects_the_verdicts_of_another(self):
        api, _ = self.cluster(api_and_worker(collect=["worker"]) + 'monitors = ["worker"]\n', ["api", "worker"])
        api.emit("request", "r1")
        self.assertEqual(api.wait_for(verdict="false")["source"], "worker")


class Refusals(ClusterTest):
    def test_bad_events_are_refused_with_their_line_and_the_rest_accepted(self):
        (api,) = self.cluster(api_and_worker(), ["api"], "--replay")
        done = api.feed([{"action": "request", "time": 5}, {"action": "reqest", "time": 6},
                         {"action": "request", "time": 4}, {"host": "worker", "time": 9}, "nonsense",
                         {"action": "request", "time": 7}], codes=[2])
        for expected in ('2: host "api" does not declare the action "reqest"; did you mean "request"?',
                         "3: the stamp 1970-01-01T00:00:04Z goes back", '4: the line is of host "worker"',
                         "is not one JSON object"):
            self.assertIn(expected, done.stderr)
        self.assertEqual(api.status()["accepted_events"], 2)

    def test_a_directory_has_one_daemon_and_one_host(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        run = ["run", "--config", self.config, "--dir", api.dir, "--host", "worker"]
        self.assertIn("another daemon is already running", skewmon(*run, codes=[2]).stderr)
        api.emit("request", "r1")
        self.assertEqual(stat.S_IMODE((api.dir / "events.sock").stat().st_mode), 0o600)
        self.assertEqual(api.stop(), 0)
        self.assertIn('belongs to host "api"', skewmon(*run, codes=[2]).stderr)

    def test_peers_whose_files_disagree_say_so(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        other = self.folder / "other.toml"
        other.write_text(self.config.read_text().replace('"20ms"', '"21ms"', 1))
        worker = self.start("worker", config=other)
        notice = api.wait_for(notice="mismatch")
        self.assertIn('the skew of host api is "20ms" here and "21ms" there', notice["message"])
        self.assertEqual(worker.wait_for(notice="mismatch")["host"], "api")
        self.assertNotIn("frontier", api.status()["properties"][0])


class Trouble(ClusterTest):
    def caveats(self, daemon, key):
        return [(c["kind"], c["host"]) for c in daemon.wait_for(verdict="false", key=key).get("caveats", [])]

    def test_a_frozen_daemon_is_reported_silent_and_then_owns_up(self):
        api, worker = self.cluster('[daemon]\nsilence = "750ms"\n' + api_and_worker(), ["api", "worker"])
        worker.signal(signal.SIGSTOP)
        api.emit("request", "r1")
        self.assertEqual(api.wait_for(notice="silent")["host"], "worker")
        self.assertEqual(summary(api.entries()), [])
        worker.signal(signal.SIGCONT)
        self.assertIn(("frozen", "worker"), self.caveats(api, "r1"))
        api.wait_for(notice="recovered", host="worker")

    def test_a_killed_daemon_rearms_its_deadlines_and_announces_the_gap(self):
        api, worker = self.cluster(api_and_worker(within="2s"), ["api", "worker"])
        api.emit("request", "r1")
        api.kill()
        self.assertIn(("down", "api"), self.caveats(api.start(), "r1"))
        self.assertIn(("down", "api"), self.caveats(worker, "r1"))

    def test_a_clock_outside_its_skew_is_caught(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        self.start("worker", "--clock-offset=-700ms")
        api.wait_for(notice="clock", host="worker")
        api.emit("request", "r1")
        self.assertIn(("clock", "worker"), self.caveats(api, "r1"))

    def test_a_reload_keeps_state_and_a_bad_file_changes_nothing(self):
        api, _ = self.cluster(api_and_worker(within="1h"), ["api", "worker"])
        api.emit("request", "r1")
        good = self.config.read_text()
        self.config.write_text(good + "nonsense")
        api.signal(signal.SIGHUP)
        self.assertIn("stays in force", api.wait_for(notice="reload_failed")["message"])
        self.config.write_text(good + LOCAL)
        api.signal(signal.SIGHUP)
        self.assertIn("from", api.wait_for(notice="started", property="spaced"))
        api.entries("now")
        self.assertEqual([(p["name"], p["open_keys"]) for p in api.status()["properties"]],
                         [("in-time", 1), ("spaced", 0)])

    def test_emit_fails_when_no_daemon_comes(self):
        done = subprocess.run([SKEWMON, "emit", "--dir", self.folder, "request"], capture_output=True, text=True,
                              timeout=PATIENCE)
        self.assertEqual(done.returncode, 1)
        self.assertIn("no daemon answers", done.stderr)
