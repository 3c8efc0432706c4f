"""Verdicts that turn on an event's instance or skew, from `check` and from the daemon of another host."""
from harness import RESPONSE, ClusterTest, as_lines, host, json_lines, skewmon, summary

ASKED_FIRST = """
[[property]]
name = "asked-first"
per_key = true
pattern = "precedence"
trigger = "request"
response = "reply"
within = "1s"
"""


def event(action, key, time, **details):
    return {"host": "api", "action": action, "key": key, "time": time, **details}


def outcomes(entries):
    return {key: verdict for key, verdict, _ in summary(entries)}


class DetailVerdicts(ClusterTest):
    def declare(self, properties, **keys):
        self.toml = ('time_unit = "ms"\norigin = 0' + host("api", ["request", "reply"], "5ms", **keys)
                     + host("judge", []) + properties)
        self.config.write_text(self.toml)

    def checked(self, events):
        done = skewmon("check", "--config", self.config, "--json", "-", stdin=as_lines(events), codes=[0, 1, 3])
        return outcomes(json_lines(done.stdout))

    def replayed(self, events):
        api, judge = self.cluster(self.toml, ["api", "judge"], "--replay")
        api.feed([*sorted(events, key=lambda line: line["time"]), {"time": 10_000}])
        return outcomes(judge.entries(until="5000"))

    def expect(self, events, expected):
        self.assertEqual(self.checked(events), expected)
        self.assertEqual(self.replayed(events), expected)

    def test_an_own_skew_settles_a_doubt(self):
        self.declare(RESPONSE.format(within="30ms"), skew_from="events")
        self.expect([event("request", "sharp", 100, skew=0), event("reply", "sharp", 133, skew="0ms"),
                     event("request", "blunt", 200), event("reply", "blunt", 233)],
                    {"sharp": "false", "blunt": "inconclusive"})

    def test_only_the_events_of_one_instance_keep_their_order(self):
        self.declare(ASKED_FIRST, pool=True)
        self.expect([event("request", "same", 104, instance="x"), event("reply", "same", 105, instance="x"),
                     event("request", "other", 102, instance="y"), event("reply", "other", 103, instance="z"),
                     event("request", "none", 100), event("reply", "none", 101)],
                    {"other": "inconclusive", "none": "inconclusive"})

    def test_a_lookahead_leaves_no_event_of_a_whole_record_unjudged(self):
        self.declare(ASKED_FIRST + 'lookahead = "200ms"')
        self.assertEqual(self.checked([event("reply", "unasked", 100)]), {"unasked": "false"})
