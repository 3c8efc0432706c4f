"""Two services on the real OpenTelemetry SDK for Node, which know of skewmon only through the environment."""
import json
import os
import shutil
import subprocess
import time
import unittest
from pathlib import Path

from harness import PATIENCE, SKEWMON, ClusterTest, free_port, host

SERVICES = Path(__file__).parent / "node"
MODULES = Path(SKEWMON).parent / "node" / "node_modules"

RULES = """
[[span]]
service = "shop"
kind = "client"
start = "send"
end = "done"
key = "span_id"

[[span]]
service = "stock"
kind = "server"
start = "recv"
end = "answer"
key = "parent_id"

[[span]]
status = "error"
where = { "http.response.status_code" = 409 }
events = { shortage = "short" }
key = "order"

[[rule]]
action = "logged"
match = '^reserved '
where = { severity_text = "INFO", "service.name" = "stock" }
fields = { key = "order" }

[[property]]
name = "arrives"
per_key = true
pattern = "response"
trigger = "send"
response = "recv"
within = "3s"
alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]

[[property]]
name = "is-logged"
per_key = true
pattern = "response"
trigger = "send"
response = "logged"
within = "3s"
causes = [["send", "logged"]]

[[property]]
name = "in-stock"
per_key = true
initial = "fine"
accepting = ["*"]
edges = [{ from = "fine", on = "short", to = "violated" }]
"""


@unittest.skipUnless(shutil.which("node") and (MODULES / "@opentelemetry").is_dir(),
                     "Node or the SDK is missing; deploy/test.sh installs them where npm can be reached")
class NodeSdk(ClusterTest):
    def node(self, script, arguments, protocol, compression):
        environment = {"PATH": os.environ["PATH"], "NODE_PATH": str(MODULES), "QUEUE_MS": "3500",
                       "OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{self.port}",
                       "OTEL_EXPORTER_OTLP_PROTOCOL": protocol, "OTEL_EXPORTER_OTLP_COMPRESSION": compression}
        process = subprocess.Popen(["node", SERVICES / script, *arguments], env=environment, text=True,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_both_exporters_give_the_right_verdicts(self):
        self.port = free_port()
        services = host("services", ["send", "recv", "answer", "done", "short", "logged"], "20ms", pool=True,
                        ordered=False, drift="10%", jitter="2ms", otlp=str(self.port), lateness="15s")
        (daemon,) = self.cluster(services + RULES, ["services"])
        settings = [("http/protobuf", "gzip"), ("http/json", "none")]
        servers = [self.node("stock.js", [], *setting) for setting in settings]
        ports = [server.stdout.readline().strip() for server in servers]
        items = ["prompt", "queued", "dropped", "sold-out"]
        clients = [self.node("shop.js", [port, *items], protocol, compression)
                   for port, protocol, compression in zip(ports, ["http/json", "http/protobuf"], ["gzip", "none"])]
        calls = [json.loads(client.communicate(timeout=PATIENCE)[0]) for client in clients]
        for server in servers:
            server.communicate(timeout=PATIENCE)

        entries = daemon.entries(until=f"{time.time() + 1:.3f}")
        expected = {(name, ids[item]) for ids in calls for name, item in [
            ("arrives", "queued"), ("arrives", "dropped"), ("is-logged", "queued"), ("is-logged", "dropped"),
            ("in-stock", "sold-out")]}
        verdicts = [entry for entry in entries if "verdict" in entry]
        self.assertEqual({(entry["property"], entry["key"]) for entry in verdicts}, expected)
        alarms = [entry for entry in verdicts if entry["verdict"] == "false"]
        self.assertEqual({(entry["property"], entry["key"]) for entry in alarms}, expected)
        status = daemon.status()
        self.assertEqual((status["accepted_events"], status["refused_events"]), (2 * (8 + 6 + 3 + 1), 0))
