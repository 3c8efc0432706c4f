"""What a command says when it gets no answer."""
import os
import signal

from harness import ClusterTest, api_and_worker, skewmon, wait_until


class Unreachable(ClusterTest):
    def complaint(self, daemon):
        return skewmon("status", "--dir", daemon.dir, codes=[1]).stderr

    def assert_said_to_run(self, daemon):
        complaint = self.complaint(daemon)
        self.assertIn(f"a daemon is running at {daemon.dir} but did not answer", complaint)
        self.assertNotIn("start one", complaint)

    def test_a_suspended_daemon_is_running_and_a_killed_one_is_not(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        api.suspend()
        self.assert_said_to_run(api)
        api.signal(signal.SIGCONT)
        self.assertEqual(api.status()["host"], "api")
        api.kill()
        self.assertIn("start one", self.complaint(api))

    def test_a_daemon_that_has_no_sockets_yet_is_running(self):
        """It reads its key just before its journal, and a FIFO keeps it there."""
        self.config.write_text(api_and_worker())
        os.mkfifo(self.folder / "api.key", 0o600)
        api = self.start("api", "--key", self.folder / "api.key")
        wait_until((api.dir / "presence").exists, "the daemon to take its directory")
        self.assert_said_to_run(api)
        self.assertFalse((api.dir / "events.sock").exists())
