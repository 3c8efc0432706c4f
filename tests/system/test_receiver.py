"""The OTLP and /v1/events listener of a real daemon."""
import gzip
import http.client
import json
import shutil
import signal
import socket
import ssl
import subprocess
import time
import unittest

from harness import PATIENCE, RESPONSE, ClusterTest, free_port, host, skewmon, wait_until

RULES = """
[[span]]
name = "work"
start = "request"
end = "reply"
key = "span_id"
"""
JSON = {"Content-Type": "application/json"}
PROTOBUF = {"Content-Type": "application/x-protobuf"}
TOKEN = "0123456789abcdef"
MEBIBYTE = 1 << 20


def span(number, took_ms=1, age_s=1, name="work"):
    start = time.time_ns() - age_s * 10**9
    return {"traceId": "1" * 32, "spanId": f"{number:016x}", "name": name, "startTimeUnixNano": str(start),
            "endTimeUnixNano": str(start + took_ms * 10**6)}


def export(*spans):
    return json.dumps({"resourceSpans": [{"scopeSpans": [{"spans": list(spans)}]}]}).encode()


class ReceiverTest(ClusterTest):
    def setUp(self):
        super().setUp()
        self.port = free_port()
        self.address = f"tcp://127.0.0.1:{free_port()}"

    def toml(self, rules=RULES, **keys):
        keys = {"address": self.address, "otlp": str(self.port), "lateness": "1min", **keys}
        return host("all", ["request", "reply"], "1ms", **keys) + RESPONSE.format(within="200ms") + rules

    def begin(self, **keys):
        (self.daemon,) = self.cluster(self.toml(**keys), ["all"])

    def post(self, body, headers=JSON, path="/v1/traces", method="POST", tls=None):
        if tls:
            connection = http.client.HTTPSConnection("localhost", self.port, timeout=PATIENCE, context=tls)
        else:
            connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        self.addCleanup(connection.close)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        return response

    def accepted(self):
        return self.daemon.status()["accepted_events"]

    def reload(self, toml, notice="reloaded"):
        def count():
            return [entry.get("notice") for entry in self.daemon.entries()].count(notice)
        before = count()
        self.config.write_text(toml)
        self.daemon.signal(signal.SIGHUP)
        wait_until(lambda: count() > before, notice)


class Intake(ReceiverTest):
    def test_an_answer_means_journalled_and_a_repeat_after_a_kill_doubles_nothing(self):
        self.begin()
        body = export(span(1), span(2))
        self.assertEqual(json.loads(self.post(body).body), {})
        self.daemon.kill()
        self.daemon.start()
        self.assertEqual(self.accepted(), 4)
        self.assertEqual(self.post(body).status, 200)
        self.assertEqual(self.accepted(), 4)

    def test_nothing_is_answered_while_the_journal_cannot_be_reached(self):
        self.begin()
        self.daemon.status()
        self.daemon.suspend()
        with socket.create_connection(("127.0.0.1", self.port)) as waiting:
            body = export(span(1))
            waiting.sendall(b"POST /v1/traces HTTP/1.1\r\nContent-Type: application/json\r\n"
                            b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            self.daemon.signal(signal.SIGTERM)
            self.daemon.signal(signal.SIGCONT)
            try:
                answered = waiting.recv(12) == b"HTTP/1.1 200"
            except ConnectionResetError:
                answered = False
        self.assertEqual(self.daemon.process.wait(PATIENCE), 0)
        self.daemon.start()
        self.assertEqual(self.accepted(), 2 if answered else 0)

    def test_gzip_in_chunks_on_one_of_many_open_connections(self):
        self.begin()
        for _ in range(200):
            self.addCleanup(socket.create_connection(("127.0.0.1", self.port)).close)
        body = export(span(1))
        chunks = iter([gzip.compress(body[:40]), gzip.compress(body[40:])])
        response = self.post(chunks, {"Content-Type": "Application/JSON; charset=utf-8", "Content-Encoding": "gzip"})
        self.assertEqual((response.status, self.accepted()), (200, 2))

    def test_a_late_span_is_a_partial_success_and_a_verdict_follows_the_rest(self):
        self.begin(lateness="4s")
        answer = json.loads(self.post(export(span(1, age_s=60), span(2, took_ms=900))).body)
        self.assertEqual(answer["partialSuccess"]["rejectedSpans"], "1")
        self.assertIn("`lateness` is 4s", self.daemon.log())
        self.daemon.wait_for(verdict="false", key=f"{2:016x}")

    def test_a_full_backlog_asks_for_a_retry(self):
        (self.daemon,) = self.cluster(self.toml() + "[daemon]\nmax_backlog_mb = 1\n", ["all"])
        self.post(b'{"action": "reply", "key": "%s"}\n' % (b"k" * 1000) * 1100, {}, "/v1/events")
        response = self.post(export(span(1)))
        self.assertEqual((response.status, response.getheader("Retry-After")), (503, "1"))

    @unittest.skipUnless(shutil.which("curl"), "curl is not installed")
    def test_curl_is_a_client(self):
        self.begin()
        command = ["curl", "-sS", "--noproxy", "*", "--fail-with-body", "-H", "Idempotency-Key: order-17",
                   "--data-binary", '{"action": "request", "key": "r17"}', f"http://127.0.0.1:{self.port}/v1/events"]
        for _ in range(2):
            printed = subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE).stdout
            self.assertEqual(json.loads(printed), {"accepted_events": 1, "refused_events": 0})
        self.assertEqual(self.accepted(), 1)

    def test_a_reload_changes_rules_and_port_and_a_failed_one_changes_neither(self):
        self.begin()
        self.port = free_port()
        self.reload(self.toml(RULES.replace("work", "job")))
        self.post(export(span(1), span(2, name="job")))
        self.assertEqual(self.accepted(), 2)
        with socket.create_server(("127.0.0.1", 0)) as taken:
            self.reload(self.toml(otlp=str(taken.getsockname()[1])), "reload_failed")
        self.post(export(span(3), span(4, name="job"), span(5, name="job")))
        self.assertEqual(self.accepted(), 6)


class Refusals(ReceiverTest):
    def test_each_has_its_status_and_cause(self):
        self.begin()
        packed = {**JSON, "Content-Encoding": "gzip"}
        for arguments, status, cause in [
                ((None, {}, "/v1/traces", "GET"), 405, b"POST"),
                ((b"", JSON, "/v1/metrics"), 404, b"/v1/traces"),
                ((b"", {**JSON, "Origin": "http://localhost"}), 403, b"web pages"),
                ((b"", {"Content-Type": "text/plain"}), 415, b"application/json"),
                ((b"", {**JSON, "Content-Encoding": "br"}), 415, b"gzip"),
                ((b"{",), 400, b"not valid JSON"),
                ((b'{"resourceLogs": []}',), 400, b"resourceSpans"),
                ((b'{"x":' + b"[" * 100000 + b"]" * 100000 + b"}",), 400, b"nested more than 64"),
                ((b"\xff\xff\xff", PROTOBUF), 400, b"not OTLP"),
                ((gzip.compress(export(span(1)))[:-9], packed), 400, b"not whole gzip"),
                ((gzip.compress(bytes(64 * MEBIBYTE), 1), packed), 413, b"inflates"),
                ((None, {**JSON, "Content-Length": str(17 * MEBIBYTE)}), 413, b"larger than"),
                ((iter([bytes(MEBIBYTE)] * 17),), 413, b"larger than")]:
            with self.subTest(cause=cause):
                response = self.post(*arguments)
                self.assertEqual(response.status, status)
                self.assertIn(cause, response.body)
        self.assertEqual(self.accepted(), 0)
        self.daemon.wait_for(notice="refused")
        self.assertEqual(self.post(b"", PROTOBUF).status, 200)

    def test_the_body_of_a_refused_request_is_not_taken_for_a_request(self):
        self.begin()
        line = b'{"action": "request"}'
        inner = b"POST /v1/events HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(line), line)
        with socket.create_connection(("127.0.0.1", self.port), PATIENCE) as connection:
            connection.sendall(b"POST /v1/events HTTP/1.1\r\nOrigin: null\r\nContent-Length: %d\r\n\r\n%s"
                               % (len(inner), inner))
            self.assertEqual(connection.makefile("rb").read().count(b"HTTP/1.1 "), 1)
        self.assertEqual(self.accepted(), 0)

    def test_beyond_loopback_it_needs_a_token_and_tls_or_insecure(self):
        for keys in ({}, {"otlp_token_file": "t"}, {"otlp_certificate_file": "c", "otlp_key_file": "k"}):
            self.config.write_text(self.toml(otlp="0.0.0.0:4318", **keys))
            self.assertIn("beyond loopback", skewmon("validate", self.config, codes=[2]).stderr)
        self.config.write_text("insecure = true\n" + self.toml(otlp="0.0.0.0:4318"))
        skewmon("validate", self.config)


@unittest.skipUnless(shutil.which("openssl"), "openssl is not installed")
class Guarded(ReceiverTest):
    KEYS = {"otlp_token_file": "token", "otlp_certificate_file": "cert.pem", "otlp_key_file": "key.pem"}

    def new_certificate(self):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                        "-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost", "-keyout", "key.pem",
                        "-out", "cert.pem"], cwd=self.folder, check=True, capture_output=True)
        return ssl.create_default_context(cafile=self.folder / "cert.pem")

    def status_with(self, token, tls, number=1):
        return self.post(export(span(number)), {**JSON, "Authorization": f"Bearer {token}"}, tls=tls).status

    def test_the_token_and_the_certificate_hold_and_can_be_renewed(self):
        tls = self.new_certificate()
        (self.folder / "token").write_text(TOKEN + "\n")
        self.begin(**self.KEYS)
        tokens = ("", TOKEN[:-1], TOKEN * 2, TOKEN)
        self.assertEqual([self.status_with(token, tls) for token in tokens], [401, 401, 401, 200])
        self.assertNotIn("refused", [entry.get("notice") for entry in self.daemon.entries()])
        self.assertRaises((OSError, http.client.HTTPException), self.status_with, TOKEN, None)

        (self.folder / "key.pem").write_text("half written")
        self.reload(self.config.read_text(), "reload_failed")
        self.assertEqual(self.status_with(TOKEN, tls, 2), 200)
        renewed = self.new_certificate()
        (self.folder / "token").write_text(TOKEN[::-1])
        self.reload(self.config.read_text())
        self.assertEqual([self.status_with(token, renewed, 3) for token in (TOKEN, TOKEN[::-1])], [401, 200])
        self.assertEqual(self.accepted(), 6)
        self.assertNotIn(TOKEN, self.daemon.log())

    def test_a_weak_token_stops_the_start(self):
        (self.folder / "token").write_text("secret")
        self.config.write_text(self.toml(otlp_token_file="token"))
        done = skewmon("run", "--config", self.config, "--dir", self.folder / "d", codes=[2])
        self.assertIn("16 or more", done.stderr)
