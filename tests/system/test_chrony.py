"""skew_from = "chrony", against real chronyd processes on loopback. With -x they leave the clock alone."""
import getpass
import os
import re
import subprocess
import unittest
import urllib.request
from pathlib import Path

from harness import PATIENCE, RESPONSE, ROOT, SKEWMON, ClusterTest, free_port, host, wait_until

CHRONYD = Path(SKEWMON).parent / "chrony" / "usr" / "sbin" / "chronyd"
MILLISECOND = 1_000_000


class ChronyTest(ClusterTest):
    def setUp(self):
        super().setUp()
        self.ntp_port, self.command_port, self.http_port = free_port(), free_port(), free_port()

    def daemon(self, *flags):
        toml = host("api", ["request", "reply"], "50ms", skew_from="chrony", chrony_port=self.command_port,
                    http=str(self.http_port))
        return self.cluster(toml + RESPONSE.format(within="100ms"), ["api"], *flags)[0]

    def reaches(self, daemon, state):
        return wait_until(lambda: (now := daemon.status()["chrony"])["state"] == state and now, f"chrony to be {state}")

    def notices(self, daemon):
        return [entry["notice"] for entry in daemon.entries() if "notice" in entry]


class WithoutChronyd(ChronyTest):
    def test_events_get_the_declared_skew_and_a_notice_says_so(self):
        api = self.daemon()
        api.emit("request", "r1")
        (event,) = api.wait_for(verdict="false")["explanation"]["events"]
        self.assertEqual(int(event["latest_ns"]) - int(event["earliest_ns"]), 100 * MILLISECOND)
        self.assertEqual(self.reaches(api, "absent"), {"state": "absent"})
        self.assertIn("does not answer", api.wait_for(notice="chrony")["message"])

    def test_a_replay_does_not_ask(self):
        self.assertNotIn("chrony", self.daemon("--replay").status())


@unittest.skipUnless(os.access(CHRONYD, os.X_OK), f"there is no {CHRONYD}; deploy/test.sh unpacks it on Debian")
class WithChronyd(ChronyTest):
    def chronyd(self, name, *lines):
        config = self.folder / f"{name}.conf"
        config.write_text("\n".join([f"pidfile {self.folder / name}.pid", "bindaddress 127.0.0.1",
                                     "bindcmdaddress 127.0.0.1", "bindcmdaddress /", *lines, ""]))
        process = subprocess.Popen([CHRONYD, "-x", "-d", "-4", "-U", "-u", getpass.getuser(), "-L", "2",
                                    "-t", str(4 * PATIENCE), "-f", config])
        self.addCleanup(self.end, process)
        return process

    def end(self, process):
        process.terminate()
        process.wait()

    def server(self, command_port=0):
        return self.chronyd("server", "local stratum 1", "allow 127.0.0.1", f"port {self.ntp_port}",
                            f"cmdport {command_port}")

    def client(self, offset=0):
        return self.chronyd("client", f"server 127.0.0.1 port {self.ntp_port} minpoll -4 maxpoll -4 offset {offset}",
                            "port 0", f"cmdport {self.command_port}")

    def test_the_bound_covers_an_injected_offset(self):
        self.server()
        self.client(offset=0.01)
        api = self.daemon()

        def settled():
            return (bound := int(self.reaches(api, "synchronised")["bound_ns"])) < 15 * MILLISECOND and bound
        self.assertGreaterEqual(wait_until(settled, "the bound to settle"), 10 * MILLISECOND)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.http_port}/metrics", timeout=PATIENCE) as response:
            served = dict(re.findall(r"(?m)^(skewmon_chrony_\w+) (.*)", response.read().decode()))
        self.assertGreaterEqual(float(served["skewmon_chrony_bound_seconds"]), 0.01)
        documented = re.findall(r"skewmon_chrony_\w+", (ROOT / "docs" / "dashboards.md").read_text())
        self.assertEqual(set(served), set(documented))

    def test_a_bound_above_the_skew_marks_verdicts(self):
        self.server()
        self.client(offset=-0.2)
        api = self.daemon()
        self.assertIn("chrony bounds its error by", api.wait_for(notice="clock")["message"])
        api.emit("request", "r1")
        self.assertIn("clock", [caveat["kind"] for caveat in api.wait_for(verdict="false")["caveats"]])

    def test_each_loss_of_chrony_is_announced_once_and_so_is_its_end(self):
        client = self.client()
        api = self.daemon()
        self.reaches(api, "unsynchronised")
        server = self.server()
        self.reaches(api, "synchronised")
        self.end(server)
        self.reaches(api, "stale")
        self.end(client)
        self.reaches(api, "absent")
        self.assertEqual([kind for kind in self.notices(api) if kind in ("chrony", "recovered")],
                         ["chrony", "recovered", "chrony"])

    def test_a_chronyd_that_follows_its_own_clock_vouches_for_nothing(self):
        self.server(self.command_port)
        self.assertEqual(self.reaches(self.daemon(), "unsynchronised"), {"state": "unsynchronised"})
