"""/metrics, /healthz and /readyz, and the alert rules, as Prometheus and its tools see them."""
import json
import re
import shutil
import subprocess
import unittest
import urllib.error
import urllib.request

from harness import PATIENCE, RESPONSE, ROOT, ClusterTest, api_and_worker, free_port, host, skewmon, wait_until

RULES = ROOT / "deploy" / "prometheus"


def needs(tool):
    return unittest.skipUnless(shutil.which(tool), f"{tool} is not installed; Debian has it in `prometheus`")


def get(port, path):
    """(status, body), with status 0 while nothing listens."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://127.0.0.1:{port}{path}", timeout=PATIENCE) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except urllib.error.URLError:
        return 0, ""


def promtool(*arguments, stdin=None):
    done = subprocess.run(["promtool", *arguments], input=stdin, cwd=RULES, text=True, timeout=PATIENCE,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode != 0:
        raise AssertionError(done.stdout)
    return done.stdout


class MetricsTest(ClusterTest):
    def setUp(self):
        super().setUp()
        self.port = free_port()
        self.http = f"127.0.0.1:{self.port}"

    def metrics(self):
        lines = get(self.port, "/metrics")[1].splitlines()
        samples = (line.removeprefix("skewmon_").rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {series: float(value) for series, value in samples}

    def replay(self, name="in-time"):
        """One key answered, one late, one still open, one event with no key, and one refused."""
        toml = host("api", ["request", "reply"], "1ms", http=self.http) + RESPONSE.format(within="2s")
        (api,) = self.cluster(toml.replace('"in-time"', json.dumps(name)), ["api"], "--replay")
        api.feed([{"action": "request", "key": "secret-quick", "time": 10},
                  {"action": "reply", "key": "secret-quick", "time": 11},
                  {"action": "request", "key": "secret-late", "time": 12},
                  {"action": "request", "time": 13},
                  {"action": "undeclared", "time": 14},
                  {"action": "request", "key": "secret-open", "time": 19},
                  {"time": 20}], codes=[2])
        api.entries("19.5")

    def live_pair(self):
        self.cluster(api_and_worker(http=self.http), ["api", "worker"])
        wait_until(lambda: 'clock_offset_seconds{host="worker",bound="most"}' in self.metrics()
                   and 'frontier_lag_seconds{host="worker"}' in self.metrics(), "a round trip and a watermark")

    def test_a_property_that_falls_behind_says_so(self):
        """Five hosts each have five events open at any time, which is minutes of work."""
        names = [f"h{number}" for number in range(5)]
        edges = ", ".join(f'{{ from = "{was}", on = "{now}/lead", reset = ["x"], to = "{now}" }}'
                          for was in names for now in names if now != was)
        deadlines = ", ".join(f'{{ from = "{name}", after = "x > 1s", to = "violated" }}' for name in names)
        hosts = "".join(host(name, ["lead"], "1ms", **({"http": self.http} if name == "h0" else {})) for name in names)
        toml = (f'time_unit = "us"\n{hosts}[[property]]\nname = "p"\nmonitors = ["h0"]\nclocks = ["x"]\n'
                f'initial = "h0"\naccepting = ["*"]\nedges = [{edges}, {deadlines}]\n')
        daemons = self.cluster(toml, names, "--replay")
        for place, daemon in enumerate(daemons):
            daemon.feed({"action": "lead", "time": 80 * number} for number in range(place, 100_000, 5))
        wait_until(lambda: self.metrics()['property_behind_seconds{property="p"}'] > 1, "the metric")
        self.assertIn("BEHIND by", skewmon("status", "--dir", daemons[0].dir).stdout)
        judged = daemons[0].status()["properties"][0]["events"]
        wait_until(lambda: daemons[0].status()["properties"][0]["events"] > judged, "more to be judged")
        self.assertGreater(int(daemons[0].status()["properties"][0]["behind_ns"]), 10**9)
        self.assertEqual(daemons[0].stop(), 0)

    def test_values(self):
        self.replay()
        expected = {
            "events_total": 5,
            "refused_events_total": 1,
            'verdicts_total{property="in-time",verdict="possibly_false"}': 1,
            'verdicts_total{property="in-time",verdict="false"}': 1,
            'verdicts_total{property="in-time",verdict="inconclusive"}': 0,
            'unmonitored_events_total{property="in-time",reason="no_key"}': 1,
            'unmonitored_events_total{property="in-time",reason="max_keys"}': 0,
            'open_keys{property="in-time"}': 1,
            'host_up{host="api"}': 1,
            'skew_seconds{host="api"}': 0.001,
            "backlog_limit_bytes": 2**30,
        }
        metrics = self.metrics()
        self.assertEqual({series: metrics.get(series) for series in expected}, expected)
        self.assertNotIn("secret", get(self.port, "/metrics")[1])

    def test_labels_are_escaped(self):
        self.replay('a"} 9 \\ é')
        self.assertEqual(self.metrics()[r'open_keys{property="a\"} 9 \\ é"}'], 1)

    def test_peers_on_one_clock_have_an_offset_around_zero(self):
        self.live_pair()
        metrics = self.metrics()
        self.assertLessEqual(metrics['clock_offset_seconds{host="worker",bound="least"}'], 0)
        self.assertGreaterEqual(metrics['clock_offset_seconds{host="worker",bound="most"}'], 0)
        self.assertGreaterEqual(metrics['frontier_lag_seconds{host="worker"}'], 0.02)
        self.assertEqual(metrics['clock_suspect{host="worker"}'], 0)

    def test_healthy_at_once_but_ready_only_with_its_peers(self):
        self.cluster(api_and_worker(http=self.http), ["api"])
        self.assertEqual(wait_until(lambda: get(self.port, "/healthz")[1], "HTTP"), "ok\n")
        status, body = get(self.port, "/readyz")
        self.assertEqual(status, 503)
        self.assertRegex(body, r"^host worker: (waiting|silent)\n$")
        self.assertEqual(self.metrics()['host_up{host="worker"}'], 0)
        self.start("worker")
        wait_until(lambda: get(self.port, "/readyz") == (200, "ready\n"), "readiness")
        self.assertEqual(self.metrics()['host_up{host="worker"}'], 1)

    def test_rules_and_docs_name_the_metrics_that_exist(self):
        self.live_pair()
        served = {series.split("{")[0] for series in self.metrics()}
        self.assertLessEqual(set(re.findall(r"skewmon_(\w+)", (RULES / "alerts.yml").read_text())), served)
        # test_chrony.py has those of chrony.
        documented = re.findall(r"`skewmon_(?!chrony_)(\w+)`", (ROOT / "docs" / "dashboards.md").read_text())
        self.assertEqual(set(documented), served)

    @needs("promtool")
    def test_promtool_accepts_the_metrics(self):
        self.live_pair()
        self.assertEqual(promtool("check", "metrics", stdin=get(self.port, "/metrics")[1]), "")

    @needs("promtool")
    def test_alert_rules(self):
        self.assertIn("SUCCESS: 10 rules found", promtool("check", "rules", "alerts.yml"))
        self.assertIn("SUCCESS", promtool("test", "rules", "alerts_test.yml"))

    @needs("prometheus")
    def test_prometheus_scrapes(self):
        name, port = 'a"} 9 \\ é', free_port()
        self.replay(name)
        (self.folder / "prometheus.yml").write_text(json.dumps({"scrape_configs": [
            {"job_name": "skewmon", "scrape_interval": "1s", "static_configs": [{"targets": [self.http]}]}]}))
        server = subprocess.Popen(["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=samples",
                                   f"--web.listen-address=127.0.0.1:{port}", "--log.level=error"], cwd=self.folder)
        self.addCleanup(server.wait)
        self.addCleanup(server.kill)

        def scraped():
            status, body = get(port, "/api/v1/query?query=skewmon_verdicts_total%3E0")
            return status == 200 and json.loads(body)["data"]["result"]

        found = {(s["metric"]["property"], s["metric"]["verdict"], s["value"][1])
                 for s in wait_until(scraped, "a scrape")}
        self.assertEqual(found, {(name, "possibly_false", "1"), (name, "false", "1")})
