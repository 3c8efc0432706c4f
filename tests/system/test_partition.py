"""Daemons in network namespaces of their own, whose links are cut under load."""
import itertools
import os
import shutil
import subprocess

from harness import RESPONSE, ClusterTest, as_lines, host, json_lines, skewmon, summary, wait_until

NAMES = ["api", "relay", "worker"]
ADDRESS = {name: f"192.0.2.{number}" for number, name in enumerate(NAMES, 1)}


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


class Partition(ClusterTest):
    def setUp(self):
        super().setUp()
        if not shutil.which("ip"):
            self.skipTest("the ip command of iproute2 is missing")
        self.space = {name: f"skewmon-{os.getpid()}-{name}" for name in NAMES}
        try:
            for name, space in self.space.items():
                ip("netns", "add", space)
                self.addCleanup(ip, "netns", "delete", space)
                ip("-n", space, "link", "set", "lo", "up")
                ip("-n", space, "address", "add", f"{ADDRESS[name]}/32", "dev", "lo")
            for a, b in itertools.combinations(NAMES, 2):
                ip("-n", self.space[a], "link", "add", f"to-{b}", "type", "veth",
                   "peer", f"to-{a}", "netns", self.space[b])
        except subprocess.CalledProcessError as error:
            self.skipTest(f"no privilege to make network namespaces: {error.stderr.decode().strip()}")
        for a, b in itertools.combinations(NAMES, 2):
            self.link(a, b, "up")
        self.sent = []

    def link(self, a, b, state):
        for here, there in ((a, b), (b, a)):
            ip("-n", self.space[here], "link", "set", f"to-{there}", state)
        for here, there in ((a, b), (b, a)) if state == "up" else ():
            ip("-n", self.space[here], "route", "replace", ADDRESS[there], "dev", f"to-{there}", "src", ADDRESS[here])

    def begin(self, relays):
        def table(name, actions, **keys):
            return host(name, actions, "2ms", address=f"tcp://{ADDRESS[name]}:7401", **keys)
        self.config.write_text('time_unit = "ms"\norigin = 0\ninsecure = true\n[daemon]\nsilence = "750ms"\n'
                               + table("api", ["request"]) + table("worker", ["reply"])
                               + table("relay", [], relays=relays) + RESPONSE.format(within="30ms"))
        self.daemons = {name: self.start(name, "--replay", prefix=["ip", "netns", "exec", self.space[name]])
                        for name in NAMES}

    def load(self):
        """20,000 more requests, of which one in 500 is answered too late."""
        numbers = range(len(self.sent) // 2, len(self.sent) // 2 + 20_000)
        requests = [{"host": "api", "action": "request", "key": f"r{n}", "time": n} for n in numbers]
        replies = [{"host": "worker", "action": "reply", "key": f"r{n}" if n % 500 else "other", "time": n + 5}
                   for n in numbers]
        self.daemons["api"].feed(requests)
        self.daemons["worker"].feed(replies)
        self.sent += requests + replies

    def assert_nothing_lost(self):
        for name in ("api", "worker"):
            self.daemons[name].feed([{"time": 1_000_002}])
        offline = skewmon("check", "--config", self.config, "--until", "1000002", "--json", "-",
                          stdin=as_lines(self.sent), codes=[1])
        expected = summary(json_lines(offline.stdout))
        self.assertEqual(len(expected), 2 * len(self.sent) // 2 // 500)
        for daemon in self.daemons.values():
            self.assertEqual(summary(daemon.entries("1000000")), expected)
            self.assertEqual(daemon.status()["properties"][0]["events"], len(self.sent))

    def test_a_link_that_is_cut_and_healed_loses_nothing(self):
        self.begin(relays=[])
        self.load()
        self.link("api", "worker", "down")
        self.load()
        wait_until(lambda: self.daemons["worker"].link("api") == "silent", "the cut to show")
        self.link("api", "worker", "up")
        self.load()
        self.assert_nothing_lost()

    def test_a_relay_carries_on_for_a_link_that_stays_cut(self):
        self.begin(relays=["api", "worker"])
        self.load()
        self.link("api", "worker", "down")
        self.load()
        self.assert_nothing_lost()
