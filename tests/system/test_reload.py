"""A reload that takes long. The file is a FIFO, so a load lasts until the test writes to it."""
import os
import signal
import socket

from harness import PATIENCE, RESPONSE, ClusterTest, api_and_worker, wait_until


class SlowReload(ClusterTest):
    def setUp(self):
        super().setUp()
        self.text = api_and_worker()
        self.config.write_text(self.text)
        self.manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.manager.bind(str(self.folder / "notify"))
        self.manager.settimeout(PATIENCE)
        self.api = self.start("api", env={**os.environ, "NOTIFY_SOCKET": self.manager.getsockname()})
        self.assert_notified("READY=1")

    def assert_notified(self, *states):
        self.assertEqual(tuple(self.manager.recv(100).decode() for _ in states), states)

    def begin_load(self):
        """Returns the FIFO's writing end, once the daemon has the other. The path is an ordinary file again."""
        def writer():
            try:
                return open(os.open(self.config, os.O_WRONLY | os.O_NONBLOCK), "w")
            except OSError:
                return None

        self.config.unlink()
        os.mkfifo(self.config)
        self.api.signal(signal.SIGHUP)
        fifo = self.enterContext(wait_until(writer, "the daemon to open the file"))
        self.config.unlink()
        self.config.write_text(self.text)
        self.assert_notified("RELOADING=1")
        return fifo

    def with_property(self, name):
        return self.text + RESPONSE.format(within="1h").replace("in-time", name)

    def properties(self):
        return [p["name"] for p in self.api.status()["properties"]]

    def test_clients_and_peers_are_served_meanwhile(self):
        with self.begin_load() as fifo:
            worker = self.start("worker")
            wait_until(lambda: self.api.link("worker") == "up", "the link")
            self.api.emit("request", "r1")
            self.assertEqual([daemon.wait_for(verdict="false")["key"] for daemon in (self.api, worker)], ["r1", "r1"])
            self.assertEqual(self.properties(), ["in-time"])
            fifo.write(self.with_property("added"))
        self.assert_notified("READY=1")
        self.assertCountEqual(self.properties(), ["in-time", "added"])

    def test_signals_meanwhile_lead_to_one_more_load(self):
        with self.begin_load() as fifo:
            self.config.write_text(self.with_property("second"))
            for _ in range(2):
                self.api.signal(signal.SIGHUP)
                # The turn that answers has taken the signal.
                self.assertEqual(self.properties(), ["in-time"])
            fifo.write(self.with_property("first"))
        self.assert_notified("READY=1", "RELOADING=1", "READY=1")
        self.assertCountEqual(self.properties(), ["in-time", "second"])
        self.assertEqual(self.api.stop(), 0)
        self.assert_notified("STOPPING=1")

    def test_a_stop_does_not_wait_for_the_load(self):
        with self.begin_load():
            self.assertEqual(self.api.stop(), 0)
        self.assert_notified("STOPPING=1")
        self.assertIn("stopped", self.api.log())
        self.assertFalse((self.api.dir / "events.sock").exists())
