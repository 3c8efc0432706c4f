"""A daemon shares a cluster with one of release 0.1.0, whose side is played from recorded frames."""
import itertools

import zmq
from google.protobuf import message_factory

from harness import PATIENCE, ROOT, ClusterTest, summary, wait_until
from release_sources import RELEASE, schema
from stored_cluster import StoredCluster, read_cases

CASES = read_cases(ROOT / "tests" / "fixtures" / "0.1.0" / "peers.tar.xz")
PeerMessage = message_factory.GetMessages(schema(RELEASE))["skewmon.v1.PeerMessage"]
OTHER = {"api": "worker", "worker": "api"}


def recorded(case, sender, kind):
    return [PeerMessage.FromString(bytes.fromhex(frame)) for frame in CASES[case]["frames"][sender][kind]]


def envelope(message):
    return message.version, message.sender, message.cluster, message.sharing, message.disagreement


def interests(message):
    return {(demand.host, action, interest.shares, interest.share)
            for demand in message.demands for interest in demand.interests for action in interest.actions}


def by_run(entries):
    """The verdicts among JSON lines. Their order is fixed only within a run."""
    return sorted(((entry["source"], entry["property"], *summary([entry])[0],
                    [caveat["kind"] for caveat in entry.get("caveats", [])])
                   for entry in entries if "verdict" in entry), key=lambda verdict: verdict[:3])


class Reader:
    """What a daemon of 0.1.0 makes of answers, however they are cut into messages and batches."""

    def __init__(self, messages=()):
        self.events, self.gaps, self.verdicts, self.starts = [], [], [], set()
        self.position = self.verdict_position = self.watermark = 0
        for message in messages:
            self.take(message)

    def take(self, message):
        for supply in message.supplies:
            for batch in supply.batches:
                self.starts.add((supply.host, supply.start_ns))
                self.take_batch(batch)
        supply = message.verdict_supply
        if supply.through > self.verdict_position:
            assert (supply.after, supply.missed) == (self.verdict_position, 0), "verdicts were lost"
            self.verdict_position = supply.through
            self.verdicts += [entry.verdict for entry in supply.entries if entry.HasField("verdict")]

    def take_batch(self, batch):
        assert batch.after <= self.position, "a batch was lost"
        if batch.number > self.position:
            self.position = batch.number
            stamps, ends = list(itertools.accumulate(batch.stamp_steps_ns)), [0, *itertools.accumulate(batch.key_sizes)]
            assert not stamps or stamps[0] > self.watermark, "an event is not above the watermark"
            keys = [batch.keys[start:end] for start, end in itertools.pairwise(ends)]
            self.events += zip(batch.actions, stamps, keys, strict=True)
            self.gaps += [(gap.cause, gap.from_ns, gap.to_ns) for gap in batch.gaps]
        self.watermark = max(self.watermark, batch.watermark_ns)

    def reading(self):
        verdicts = [(verdict.property, verdict.key, verdict.kind, verdict.at_ns,
                     [caveat.kind for caveat in verdict.caveats],
                     [(event.host, event.action, event.stamp_ns) for event in verdict.explanation.events])
                    for verdict in self.verdicts]
        return {"events": self.events, "gaps": self.gaps, "starts": self.starts, "watermark": self.watermark,
                "verdicts": sorted(verdicts, key=lambda verdict: verdict[:2])}


class ReleasePeers(ClusterTest):
    maxDiff = None

    def socket(self, kind):
        socket = zmq.Context.instance().socket(kind)
        socket.rcvtimeo, socket.linger = 1000 * PATIENCE, 0
        self.addCleanup(socket.close)
        return socket

    def begin(self, case, name, flags=("--replay",), api_keys=""):
        """Starts the daemon `name`. The test has the sockets of the other."""
        toml = CASES[case]["toml"].replace('name = "api"\n', f'name = "api"\n{api_keys}\n')
        self.stored = self.enterContext(StoredCluster(self.folder, toml, CASES[case]["files"], flags))
        self.router, self.dealer = self.socket(zmq.ROUTER), self.socket(zmq.DEALER)
        self.router.bind(self.stored.address(OTHER[name]))
        self.stored.start(name)
        self.dealer.connect(self.stored.address(name))
        return self.stored.daemons[name]

    def next_demand(self):
        route, frame = self.router.recv_multipart()
        return route, PeerMessage.FromString(frame)

    def supply_as_recorded(self, name):
        """Only the attempts are changed, as the asker draws them at random."""
        route, asked = self.next_demand()
        first = recorded("exchange", name, "demands")[0]
        self.assertEqual((envelope(asked), interests(asked), asked.HasField("verdict_demand")),
                         (envelope(first), interests(first), first.HasField("verdict_demand")))
        for message in recorded("exchange", OTHER[name], "answers"):
            for supply in message.supplies:
                supply.attempt = asked.demands[0].attempt
            if message.HasField("verdict_supply"):
                message.verdict_supply.attempt = asked.verdict_demand.attempt
            self.router.send_multipart([route, message.SerializeToString()])

    def assert_supplies_as_recorded(self, name):
        demand, answers = recorded("exchange", OTHER[name], "demands")[0], recorded("exchange", name, "answers")
        expected, found, probes = Reader(answers), Reader(), []

        def has_all():
            self.dealer.send(demand.SerializeToString())
            answer = PeerMessage.FromString(self.dealer.recv())
            self.assertEqual(envelope(answer), envelope(answers[0]))
            for supply in answer.supplies:
                self.assertEqual(supply.attempt, demand.demands[0].attempt)
            found.take(answer)
            if answer.HasField("verdict_supply"):
                self.assertEqual(answer.verdict_supply.attempt, demand.verdict_demand.attempt)
                demand.verdict_demand.epoch = answer.verdict_supply.epoch
                demand.verdict_demand.position = found.verdict_position
            if answer.probe.answered_ns:
                probes.append(answer.probe.asked_ns)
            return found.watermark >= expected.watermark and len(found.verdicts) >= len(expected.verdicts)

        wait_until(has_all, f"the supplies of {name}")
        self.assertEqual(found.reading(), expected.reading())
        self.assertEqual(set(probes), {demand.probe.asked_ns})

    def exchange(self, name):
        case = CASES["exchange"]
        daemon = self.begin("exchange", name)
        self.stored.feed(case["rest"])
        self.supply_as_recorded(name)
        expected = by_run(case["streams"][name])
        wait_until(lambda: len(by_run(daemon.entries())) >= len(expected), f"the verdicts of {name}")
        self.assertEqual(by_run(self.stored.streams(case["until_ns"], [])[name]), expected)
        self.assertEqual(daemon.link(OTHER[name]), "up")
        self.assert_supplies_as_recorded(name)

    def test_it_takes_events_gaps_and_verdicts_and_supplies_events(self):
        self.exchange("api")

    def test_it_takes_events_and_supplies_events_gaps_and_verdicts(self):
        self.exchange("worker")

    def test_a_live_cluster_with_no_origin_is_agreed_on(self):
        self.begin("live", "api", flags=[])
        self.assertEqual(envelope(self.next_demand()[1]), envelope(recorded("live", "api", "demands")[0]))
        demand = recorded("live", "worker", "demands")[0]
        self.dealer.send(demand.SerializeToString())
        answer = PeerMessage.FromString(self.dealer.recv())
        self.assertEqual((envelope(answer), answer.probe.asked_ns),
                         (envelope(recorded("live", "api", "answers")[0]), demand.probe.asked_ns))

    def answer_with_clock_keys(self, keys):
        self.begin("live", "api", flags=[], api_keys=keys)
        self.dealer.send(recorded("live", "worker", "demands")[0].SerializeToString())
        return PeerMessage.FromString(self.dealer.recv())

    def test_clock_keys_at_their_defaults_are_agreed_on(self):
        answer = self.answer_with_clock_keys('jitter = "0s"\nordered = true\npool = false')
        self.assertEqual(envelope(answer), envelope(recorded("live", "api", "answers")[0]))

    def test_it_supplies_nothing_whose_details_the_release_would_ignore(self):
        answer = self.answer_with_clock_keys("pool = true")
        self.assertNotEqual(answer.cluster, recorded("live", "api", "answers")[0].cluster)
        self.assertIn("the `pool` key of host api\ttrue\n", answer.disagreement)
        self.assertEqual(len(answer.supplies), 0)

    def test_a_disagreement_is_told_and_understood(self):
        api = self.begin("disagreement", "api")
        self.dealer.send(recorded("disagreement", "worker", "demands")[-1].SerializeToString())
        answer = PeerMessage.FromString(self.dealer.recv())
        self.assertEqual(envelope(answer), envelope(recorded("disagreement", "api", "answers")[-1]))
        self.assertEqual(len(answer.supplies), 0)
        self.assertRegex(api.wait_for(notice="mismatch", host="worker")["message"], "5ms.*6ms")
