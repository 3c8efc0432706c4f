"""A sample of the conformance cases through real daemons, killed along the way."""
import json
import random
import re
import time

from harness import ROOT, ClusterTest, free_port, summary, json_lines


def by_key(verdicts):
    return sorted(verdicts, key=lambda verdict: verdict[0])


class Conformance(ClusterTest):
    def run_case(self, case):
        self.config.write_text(re.sub(r"\[\[host\]\]\n", lambda m: f'{m[0]}address = "tcp://127.0.0.1:{free_port()}"\n',
                                      case["config"]))
        names = re.findall(r'\[\[host\]\]\nname = "(.+)"', case["config"])
        daemons = [self.start(name, "--replay", directory=f"{case['name'][-24:]}-{name}") for name in names]
        records, rng = json_lines(case["trace"]), random.Random(case["name"])
        for part in (records[:len(records) // 2], records[len(records) // 2:]):
            for daemon in daemons:
                daemon.feed(record for record in part if record["host"] == daemon.name)
            for daemon in rng.sample(daemons, rng.randint(0, len(daemons))):
                daemon.kill()
                daemon.start()
        seconds, nanoseconds = divmod(int(case["frontier_ns"]), 10**9)
        until = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds)) + f".{nanoseconds:09}Z"
        for daemon in daemons:
            self.assertEqual(by_key(summary(daemon.entries(until))), by_key(summary(case["expect"])))
        for daemon in daemons:
            daemon.kill()

    def test_every_daemon_has_the_expected_verdicts(self):
        for name, step in (("paper", 3), ("exact", 20), ("keyed", 5), ("causes", 11), ("clocks", 17)):
            for line in (ROOT / "tests" / "conformance" / f"{name}.jsonl").read_text().splitlines()[::step]:
                case = json.loads(line)
                if case["frontier_ns"] is not None:
                    with self.subTest(case["name"]):
                        self.run_case(case)
