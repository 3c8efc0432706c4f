"""`spans` and `check` on trace exports, as docs/opentelemetry.md goes through them."""
import gzip
import json

from harness import ROOT, ClusterTest, json_lines, skewmon

EXPORT = ROOT / "config" / "spans.json"
CALL = "/search.Search/Nearby"


class Spans(ClusterTest):
    def check(self, *files, codes):
        return skewmon("check", "--config", self.config, "--json", *files, codes=codes)

    def test_from_an_export_to_a_verdict(self):
        self.assertIn(skewmon("spans", EXPORT).stdout, (ROOT / "docs" / "opentelemetry.md").read_text())
        self.assertEqual([(line["service"], line["kind"], line["spans"])
                          for line in json_lines(skewmon("spans", "--json", EXPORT).stdout)],
                         [("frontend", "client", 3), ("search", "server", 3)])
        self.config.write_text(skewmon("spans", "--call", CALL, EXPORT).stdout)
        (self.folder / "exports").mkdir()
        (self.folder / "exports" / "a.json.gz").write_bytes(gzip.compress(EXPORT.read_bytes()))
        done = self.check(self.folder / "exports", codes=[1])
        last = {line["key"][-2:]: line["verdict"] for line in json_lines(done.stdout)}
        self.assertEqual(last, {"c2": "inconclusive", "c3": "false"})

    def test_a_verdict_that_lacks_an_event_says_so(self):
        export = json.loads(EXPORT.read_text())
        del export["data"][0]["spans"][1]["startTime"]
        (self.folder / "cut.json").write_text(json.dumps(export))
        self.config = ROOT / "config" / "spans.toml"
        done = self.check(self.folder / "cut.json", codes=[1])
        marked = {line["key"][-2:]: [caveat["kind"] for caveat in line.get("caveats", [])]
                  for line in json_lines(done.stdout)}
        self.assertEqual(marked, {"c1": ["refused"], "c2": [], "c3": []})
        self.assertIn("each is a span with no time", done.stderr)

    def test_spans_that_no_rule_takes_are_no_success(self):
        self.config.write_text((ROOT / "config" / "spans.toml").read_text().replace(CALL, "other"))
        self.assertIn("nothing was checked", self.check(EXPORT, codes=[2]).stderr)
        self.config = ROOT / "config" / "request-reply.toml"
        self.assertIn("skewmon spans", self.check(EXPORT, codes=[2]).stderr)
