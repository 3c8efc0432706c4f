"""An event's instance and skew, from each client to the batches that a peer gets."""
import subprocess
import sys

import zmq
from google.protobuf import message_factory

from harness import PATIENCE, RESPONSE, ROOT, SKEWMON, ClusterTest, free_port, host, json_lines, skewmon, wait_until
from release_sources import schema

sys.path.insert(0, str(ROOT / "lib" / "python"))
import skewmon as client  # noqa: E402

PeerMessage = message_factory.GetMessages(schema(ROOT))["skewmon.v1.PeerMessage"]
ASKS = {"pool": True, "skew_from": "events"}
RULE = r"""
[[rule]]
action = "request"
match = '^(?P<time>\d+) (?P<instance>\S+) GET (?P<key>\S+) within (?P<skew>\S+)$'
"""
FLAWED = [{"action": "request", "time": 1, **fields}
          for fields in ({"instance": ["x"]}, {"instance": "x" * 257}, {"skew": "left"}, {"skew": "21ms"})]


class Details(ClusterTest):
    def begin(self, **keys):
        self.address = f"tcp://127.0.0.1:{free_port()}"
        (self.api,) = self.cluster('time_unit = "ms"' + host("api", ["request"], address=self.address, **keys)
                                   + host("worker", ["reply"]) + RESPONSE.format(within="30ms") + RULE,
                                   ["api"], "--replay")

    def supplied(self):
        """(instance, skew) for each event, as the worker's daemon would get them."""
        with zmq.Context.instance().socket(zmq.DEALER) as socket:
            socket.rcvtimeo, socket.linger = 1000 * PATIENCE, 0
            socket.connect(self.address)
            demand = PeerMessage(version=1, sender="worker", demands=[{"attempt": 1, "interests": [{"actions": [0]}]}])
            # The first answer tells the cluster's hash.
            for _ in range(2):
                socket.send(demand.SerializeToString())
                answer = PeerMessage.FromString(socket.recv())
                demand.cluster = answer.cluster
        found = []
        for batch in answer.supplies[0].batches:
            instances, sizes, skews = batch.instances, iter(batch.instance_sizes), iter(batch.own_skews_ns)
            for _ in batch.actions:
                size, skew = next(sizes, 0), next(skews, -1)
                found.append((instances[:size].decode(), None if skew == -1 else skew))
                instances = instances[size:]
        return found

    def emit(self, *flags, **options):
        return skewmon("emit", "--dir", self.api.dir, "request", "--time", "1", *flags, **options)

    def test_flags(self):
        self.begin(**ASKS)
        self.emit("--instance", "pod-é", "--skew", "250us")
        self.emit("--skew", "2")
        self.emit()
        self.assertIn("is not a duration", self.emit("--skew", "left", codes=[2]).stderr)
        self.assertIn("is not UTF-8", self.emit("--instance", "\udcff", codes=[2]).stderr)
        self.assertEqual(self.supplied(), [("pod-é", 250_000), ("", 2_000_000), ("", None)])

    def test_lines_and_their_flaws(self):
        self.begin(**ASKS)
        done = self.api.feed([*FLAWED, {"action": "request", "time": 1, "instance": 7, "skew": 0}], codes=[2])
        self.assertRegex(done.stderr, r'input:1: "instance" must be a string.*\n.*input:2: the instance has 257.*\n'
                                      r".*input:3: the event's skew: .*\n.*input:4: the event's skew, 21ms, is above")
        self.assertEqual(self.supplied(), [("7", 0)])

    def test_a_host_that_does_not_ask_ignores_them(self):
        self.begin()
        self.api.feed(FLAWED)
        self.emit("--instance", "x", "--skew", "1ms")
        self.assertEqual(self.supplied(), [("", None)] * 5)

    def test_a_followed_log(self):
        self.begin(**ASKS)
        log = self.folder / "access.log"
        log.write_text("1 pod-1 GET a within 1ms\n2 pod-1 GET b within reason\n3 pod-2 GET c within 0\n")
        command = [SKEWMON, "emit", "--dir", self.api.dir, "--follow", log, "--json"]
        follower = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        self.addCleanup(follower.kill)
        wait_until(lambda: self.api.status()["accepted_events"] == 2, "the events")
        follower.terminate()
        self.assertEqual(json_lines(follower.communicate(timeout=PATIENCE)[0])[0]["line"], 2)
        self.assertEqual(self.supplied(), [("pod-1", 1_000_000), ("pod-2", 0)])

    def test_python(self):
        self.begin(**ASKS)
        events = [client.Event("request", "b", 2), client.DetailedEvent("request", "c", 3, skew_ns=10**9),
                  client.DetailedEvent("request", "d", 4, "y")]
        with client.Emitter(self.api.dir) as emitter:
            emitter.emit("request", "a", 1, instance="x", skew_ns=0)
            self.assertRaises(TypeError, emitter.emit, "request", instance=7)
            self.assertRaises(TypeError, emitter.emit, "request", skew_ns=0.5)
            self.assertRaises(ValueError, emitter.emit, "request", instance="x" * 257)
            with self.assertRaises(client.Refused) as caught:
                emitter.emit_all(events)
        self.assertEqual([refusal.event for refusal in caught.exception.refusals], [events[1]])
        self.assertEqual(self.supplied(), [("x", 0), ("", None), ("y", None)])
