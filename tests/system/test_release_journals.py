"""What a release stored opens whole: going on from its journals gives the verdicts that it gave itself."""
import contextlib

from harness import ROOT, ClusterTest, host
from stored_cluster import StoredCluster, read_cases

CASES = read_cases(ROOT / "tests" / "fixtures" / "0.1.0" / "journals.tar.xz")
FORMAT_2 = {f"2-{name}": case
            for name, case in read_cases(ROOT / "tests" / "fixtures" / "0.2.0" / "journals.tar.xz").items()}
ALL = CASES | FORMAT_2


def sample(first, step):
    """It leaves out the cases of 17 daemons."""
    return [name for name in list(CASES)[first::step] if len(CASES[name]["streams"]) < 17]


def as_known(value, known):
    """`value` without the fields that `known` lacks, since later releases may add some."""
    if isinstance(value, dict) and isinstance(known, dict):
        return {field: as_known(value[field], known[field]) for field in known if field in value}
    if isinstance(value, list) and isinstance(known, list) and len(value) == len(known):
        return list(map(as_known, value, known))
    return value


def caveats(verdict):
    return {(caveat["kind"], caveat.get("host", "")) for caveat in verdict.get("caveats", [])}


def is_approximate(verdict):
    return ("approximate", "") in caveats(verdict)


def run_of(verdict):
    return verdict["source"], verdict["property"], verdict.get("key", "")


def outline(verdict):
    return *run_of(verdict), verdict["verdict"], int(verdict["at_ns"])


def explanation(verdict):
    return {part: verdict.get("explanation", {}).get(part) for part in ("events", "timings")}


def verdicts(entries):
    """Their order is fixed only within a run."""
    return sorted((entry for entry in entries if "verdict" in entry), key=run_of)


def notices(entries):
    return {(entry["notice"], entry.get("host"), entry.get("property")) for entry in entries if "notice" in entry}


class ReleaseJournals(ClusterTest):
    maxDiff = None

    @contextlib.contextmanager
    def opened(self, name, more_toml=""):
        case = ALL[name]
        with StoredCluster(self.folder / name, case["toml"] + more_toml, case["files"], case["flags"]) as cluster:
            cluster.start(*case["streams"])
            yield cluster

    def go_on(self, names, more_toml="", interrupt=None):
        for name in names:
            with self.subTest(name), self.opened(name, more_toml) as cluster:
                rest = ALL[name]["rest"]
                fed = len(rest) // 2 if interrupt else 0
                for lines in ([], rest[:fed]) if interrupt else ():
                    cluster.feed(lines)
                    interrupt(cluster, *cluster.daemons)
                    cluster.start(*cluster.daemons)
                cluster.feed(rest[fed:])
                self.assert_as_recorded(cluster, ALL[name])

    def assert_as_recorded(self, cluster, case):
        for name, stream in cluster.streams(case["until_ns"], case["collects"]).items():
            recorded, published = case["streams"][name], case["published"][name]
            first = recorded[0]["number"] if recorded else 1
            self.assertEqual([entry["number"] for entry in stream], list(range(first, first + len(stream))), name)
            kept = published - first + 1
            self.assertEqual(as_known(stream[:kept], recorded[:kept]), recorded[:kept], name)
            # How often a notice comes depends on batching and on restarts.
            self.assertEqual(notices(stream), notices(recorded), name)
            found, expected = verdicts(stream[kept:]), verdicts(recorded[kept:])
            counts, expected_counts = cluster.counts(name), case["counts"][name]
            if burst := case.get("burst"):
                if verdicts(recorded):
                    self.assert_sound(verdicts(stream), verdicts(recorded), burst)
                found, expected = ([verdict for verdict in some if int(verdict["at_ns"]) >= burst["calm_from_ns"]]
                                   for some in (found, expected))
                expected_counts = {key: count for key, count in expected_counts.items() if "/verdicts" not in key}
            self.assert_same_verdicts(found, expected, name)
            self.assertEqual(as_known(counts, expected_counts), expected_counts, name)

    def assert_same_verdicts(self, found, expected, name):
        self.assertEqual(list(map(outline, found)), list(map(outline, expected)), name)
        for new, old in zip(found, expected):
            if is_approximate(old):
                self.assertEqual(caveats(new) | {("approximate", "")}, caveats(old), outline(old))
            else:
                self.assertEqual(caveats(new), caveats(old), outline(old))
                self.assertEqual(as_known(explanation(new), explanation(old)), explanation(old), outline(old))

    def assert_sound(self, found, recorded, burst):
        """A later engine may approximate a burst in another way. It may neither hide a failure nor make one up."""
        found, recorded = ([verdict for verdict in some if int(verdict["at_ns"]) < burst["calm_from_ns"]]
                           for some in (found, recorded))
        kinds, outlines = [verdict["verdict"] for verdict in found], list(map(outline, found))
        self.assertEqual(len(set(outlines)), len(outlines))
        for kind in ("false", "true"):
            self.assertLessEqual(kinds.count(kind), burst["exact"].count(kind))
        if burst["exact"]:
            self.assertTrue({"false", "inconclusive"} & set(kinds))
        else:
            self.assertEqual([outline(verdict) for verdict in found if not is_approximate(verdict)], [])
        for verdict in recorded:
            if verdict["verdict"] in ("false", "true") and not is_approximate(verdict):
                self.assertIn(outline(verdict), outlines)

    def test_no_verdict_is_lost_repeated_or_renumbered(self):
        self.go_on(CASES)

    def test_nor_is_one_of_format_2(self):
        self.go_on(FORMAT_2)

    def test_a_host_added_during_the_upgrade_changes_nothing(self):
        # 0.1.0 itself gets the two that are named wrong.
        self.go_on([*sample(0, 3), "races-0", "causes-3"], more_toml=host("a0", ["unrelated"]))

    def test_kills_after_the_upgrade_change_nothing(self):
        self.go_on(sample(1, 4), interrupt=StoredCluster.kill)

    def test_stops_after_the_upgrade_change_nothing(self):
        self.go_on(sample(2, 6), interrupt=StoredCluster.stop)

    def test_a_session_keeps_its_bookmark_and_its_last_result(self):
        with self.opened("session") as cluster:
            described = cluster.ask("api", describe={"session": b"reader"})
            retried = cluster.ask("api", push={"session": b"reader", "number": 2,
                                               "events": [{"action": "request"}, {"action": "undeclared"}]})
            self.assertEqual(cluster.counts("api")["accepted_events"], 2)
        self.assertEqual((described.description.last_number, described.description.bookmark), (2, b"line 2"))
        self.assertEqual([refusal.event for refusal in retried.push_result.refusals], [1])
