"""The local sockets, as a client written from the .proto files alone would use them."""
import sys

import zmq

from harness import PATIENCE, RESPONSE, ROOT, ClusterTest, host

sys.path.insert(0, str(ROOT / "lib" / "python"))
from skewmon.v1 import client_pb2, verdict_pb2  # noqa: E402


def push(*events, **fields):
    return client_pb2.Request(version=1, push={"events": events, **fields}).SerializeToString()


class Protocol(ClusterTest):
    def begin(self, *flags):
        (self.api,) = self.cluster(host("api", ["request", "reply"]) + RESPONSE.format(within="30ms"), ["api"], *flags)

    def connect(self, kind=zmq.DEALER, name="events.sock"):
        socket = zmq.Context.instance().socket(kind)
        socket.rcvtimeo, socket.linger = 1000 * PATIENCE, 0
        self.addCleanup(socket.close)
        socket.connect(f"ipc://{self.api.dir}/{name}")
        return socket

    def ask(self, *frames, kind=zmq.DEALER):
        socket = self.connect(kind)
        socket.send_multipart(frames)
        return client_pb2.Reply.FromString(socket.recv())

    def test_the_least_request_works_from_either_kind_of_socket(self):
        self.begin()
        for kind in (zmq.REQ, zmq.DEALER):
            reply = self.ask(push({"action": "request", "key": "k"}), kind=kind)
            self.assertEqual((reply.WhichOneof("body"), len(reply.push_result.refusals)), ("push_result", 0))
        self.assertEqual(self.api.status()["accepted_events"], 2)

    def test_malformed_requests_get_a_reason_and_the_daemon_carries_on(self):
        self.begin()
        for frames, reason in [
            ([b"\xff\xff"], "is not a skewmon.v1.Request"),
            ([push({"action": "request", "key": "abc"}).replace(b"abc", b"a\xffc")], "not UTF-8"),
            ([client_pb2.Request(version=2).SerializeToString()], "version 2"),
            ([client_pb2.Request(version=1).SerializeToString()], "no body"),
            ([push(), b"more"], "several frames"),
            ([push({"key": "k" * 5_000_000})], "larger than"),
            ([push(*[{}] * 65_537)], "at most 65536 events"),
            ([push(session=b"s")], "numbered from 1"),
        ]:
            self.assertIn(reason, self.ask(*frames).error)
        refusals = self.ask(push({"action": "nope"}, {"action": "request", "key": "k" * 1025},
                                 {"action": "request", "key": "k"})).push_result.refusals
        self.assertEqual([refusal.event for refusal in refusals], [0, 1])
        self.assertEqual(self.api.status()["accepted_events"], 1)

    def test_a_retry_gets_the_first_result_again_even_after_a_kill(self):
        self.begin()
        request = push({"action": "request", "key": "k"}, {"action": "nope"}, session=b"s", number=1)
        first = self.ask(request)
        self.api.kill()
        self.api.start()
        self.assertEqual(self.ask(request), first)
        self.assertTrue(self.ask(push(session=b"s", number=3, oldest_unanswered=2)).push_result.out_of_turn)
        self.assertEqual(self.api.status()["accepted_events"], 1)

    def test_a_subscriber_that_never_reads_holds_nothing_up(self):
        self.begin("--replay")
        self.api.feed([*({"action": "request", "key": f"k{n}", "time": 1} for n in range(200)), {"time": 2}])
        idle = self.connect(name="verdicts.sock")
        for _ in range(300):
            idle.send(verdict_pb2.WatchRequest(version=1, **{"from": 1}).SerializeToString())
        self.api.feed([{"action": "request", "key": "last", "time": 3}, {"time": 5}])
        self.assertEqual(self.api.entries("4")[-1]["key"], "last")
