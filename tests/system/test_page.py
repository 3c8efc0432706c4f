"""The report and the live page in headless Chromium, and the HTTP server that serves the latter."""
import http.client
import json
import os
import shutil
import signal
import socket
import unittest
from pathlib import Path

from harness import (PATIENCE, RESPONSE, ClusterTest, api_and_worker, as_lines, free_port, host, skewmon,
                     wait_until)

try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.keys import Keys
    from selenium.webdriver.support.select import Select
except ImportError:
    webdriver = None

# Dates this large lose their nanoseconds in a double.
START = 1_772_357_400_000
MILLISECONDS = 'time_unit = "ms"\n'
HOSTILE_KEYS = ["</script><script>document.title='run'</script>", "<img src=x onerror=document.title='run'>",
                "<!-- data --><!--<script>", "\"'&amp;/* script */"]
NO_REPLY = """
[[property]]
name = "<b>no-reply</b>"
initial = "quiet"
accepting = ["*"]
edges = [{ from = "quiet", on = "reply", to = "violated" }]
"""


def request(key, after):
    return {"host": "api", "action": "request", "key": key, "time": START + after}


def reply(key, after):
    return {"host": "worker", "action": "reply", "key": key, "time": START + after}


@unittest.skipUnless(webdriver and shutil.which("chromium") and shutil.which("chromedriver"),
                     "needs Debian's chromium, chromium-driver and python3-selenium")
class PageTest(ClusterTest):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server",
                     "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "window-size=1300,1200"):
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium does not start as root without it
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.browser.get("about:blank")
        # A daemon that a test stops makes for failed requests. Anything else is the page's fault.
        self.assertEqual([line for line in self.browser.get_log("browser") if line["source"] != "network"], [])

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)", selector)

    def boxes(self, selector):
        """(left, right) of each shape."""
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((shape) => shape.getBBox())"
            ".map((box) => [box.x, box.x + box.width])", selector)

    def listed(self):
        return self.texts("#list .subject")

    def choose(self, menu, value):
        Select(self.find(menu)).select_by_value(value)

    def wait_for(self, selector, text):
        wait_until(lambda: any(text in found for found in self.texts(selector)), f"{text!r} in {selector}")

    def open_report(self, events, within="255ms", skew="2ms", more="", codes=(0, 1, 3)):
        self.config.write_text(MILLISECONDS + api_and_worker(within, skew) + more)
        report, trace = self.folder / "report.html", self.folder / "trace.jsonl"
        trace.write_text(as_lines(events))
        skewmon("check", "--config", self.config, "--report", report, "--until", events[-1]["time"] + 10**7, trace,
                codes=codes)
        self.browser.get(report.as_uri())

    def open_episodes(self):
        self.open_report([request("quick", 0), reply("quick", 100), request("close", 1000), reply("close", 1256),
                          request("late", 2000)], more=NO_REPLY)

    def test_summary_and_filters(self):
        self.open_episodes()
        self.assertEqual(self.texts("#properties tbody tr:first-child td")[:8],
                         ["in-time", "0 open keys", "5", "1", "2", "1", "0", "0"])
        self.assertEqual(self.texts("#count"), ["1–6 of 6"])
        self.choose("#kind", "false")
        self.assertCountEqual(self.listed(), ["<b>no-reply</b>", "late"])
        self.choose("#property", "in-time")
        self.assertEqual(self.listed(), ["late"])
        self.choose("#kind", "")
        self.find("#key").send_keys("los")
        self.assertEqual(self.texts("#list .tag"), ["possibly_false", "inconclusive"])
        self.find("#key").send_keys("t")
        self.assertEqual(self.texts("#count"), ["Nothing matches"])

    def test_selection_by_mouse_and_keyboard(self):
        self.open_episodes()
        self.choose("#property", "in-time")
        self.find("#list li:nth-child(2)").click()
        self.assertEqual(self.texts("#detail h2"), ["inconclusive in-time close"])
        self.assertIn("the deadline x > 255ms passes", self.find("#reason").text)
        self.assertRegex(self.find("#detail").text, r"rule \S*skewmon.toml:\d+")
        self.assertEqual(self.texts("#timeline .name title"), ["api", "worker", "fails", "undecided"])
        self.assertEqual(self.texts("#duration"),
                         ["The time from request to reply is between 252 ms and 260 ms; the bound is 255 ms."])
        (least, most), (bound, _) = self.boxes("#range .interval")[0], self.boxes("#range .deadline")[0]
        self.assertTrue(least < bound < most)
        self.assertEqual(self.texts("#detail tbody tr:last-child td"),
                         ["worker", "reply", "2026-03-01T09:30:01.256Z", "+254 ms", "+258 ms"])
        self.assertRegex(self.texts("#detail li")[0], r"^fails by \+25\d\.000001 ms, starting in idle")
        self.find("#list").send_keys(Keys.END)
        self.assertEqual(self.texts("#detail h2"), ["false in-time late"])
        self.find("#list").send_keys(Keys.ARROW_UP)
        self.assertEqual(self.texts("#detail h2"), ["possibly_false in-time late"])

    def test_only_a_deadline_is_drawn_as_one(self):
        self.open_episodes()
        self.choose("#property", "<b>no-reply</b>")
        self.assertIn("is taken", self.find("#reason").text)
        self.assertEqual((len(self.boxes("#timeline .verdict")), self.boxes("#timeline .deadline")), (1, []))

    def test_short_intervals_far_apart_stay_readable(self):
        for within, gap in ((255, "⋯ 252 ms ⋯"), (3_600_000, "⋯ 59 min 59.997 s ⋯")):
            with self.subTest(within):
                self.open_report([request("k", 0), reply("k", within + 1)], f"{within}ms")
                self.choose("#kind", "inconclusive")
                first, second = self.boxes("#timeline .interval")
                self.assertGreater(first[1] - first[0], 100)
                self.assertAlmostEqual(first[1] - first[0], second[1] - second[0], places=2)
                self.assertLess(first[1], second[0])
                self.assertTrue(second[0] <= self.boxes("#timeline .deadline")[0][0] <= second[1])
                self.assertIn(gap, self.texts("svg text"))

    def test_exact_clocks(self):
        self.open_report([request("k", 0)], skew="0ms")
        self.assertLess(self.boxes("#timeline .interval")[0][1], self.boxes("#timeline .deadline")[0][0])

    def test_caveats(self):
        self.open_report([request("a", 0), request("b", 10), reply("a", 20), request("b", 100)],
                         more="max_keys = 1", codes=[2])
        self.assertEqual(self.texts("#list .tag"), ["possibly_false, with caveats", "false, with caveats", "notice"])
        self.assertIn("has reached max_keys = 1", self.texts("#list li")[-1])
        self.assertEqual(self.texts(".caveat"),
                         ["Caveat: max_keys was reached, so this key may have lost events"])

    def test_no_verdict(self):
        self.open_report([request("k", 0), reply("k", 10)])
        self.assertEqual(self.texts("#count"), ["No verdicts"])

    def test_a_true_verdict_has_no_timeline(self):
        self.open_report([request("k", 0), reply("k", 10)],
                         more=NO_REPLY.replace("violated", "satisfied").replace('accepting = ["*"]', ""))
        self.choose("#kind", "true")
        self.assertIn("holds in every timing", self.find("#reason").text)
        self.assertEqual(self.texts("svg"), [])

    def test_hostile_keys_stay_text(self):
        self.open_report([request(key, 1000 * n) for n, key in enumerate([*HOSTILE_KEYS, "a\u202eb"])])
        self.choose("#kind", "false")
        self.assertEqual(self.listed(), [*HOSTILE_KEYS, "a\\u202eb"])
        for number, key in enumerate(HOSTILE_KEYS, 1):
            self.find(f"#list li:nth-child({number})").click()
            self.assertEqual(self.texts("#detail bdi"), [key])
        self.assertEqual(self.texts("img, main script"), [])
        self.assertEqual(self.browser.title, "skewmon report")
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])

    def test_100000_verdicts(self):
        self.open_report([request(f"k{n}", 10 * n) for n in range(50_000)])
        self.assertEqual(self.texts("#count"), ["1–12 of 100,000"])
        self.assertLess(len(self.texts("*")), 500)
        self.find("#later").click()
        self.assertEqual(self.texts("#count"), ["13–24 of 100,000"])
        self.find("#list").send_keys(Keys.END)
        self.assertEqual(self.texts("#detail h2"), ["false in-time k49999"])
        self.find("#key").send_keys("k31415")
        self.assertEqual(self.listed(), ["k31415", "k31415"])

    def test_live_view(self):
        address = f"127.0.0.1:{free_port()}"
        api, _ = self.cluster(api_and_worker(http=address), ["api", "worker"])
        self.browser.get(f"http://{address}/")
        self.wait_for("#hosts tbody tr:last-child td:nth-child(4)", " to +")
        self.assertEqual(self.texts("#hosts tbody tr:last-child td")[:3], ["worker", "up", "20 ms"])
        self.wait_for("#properties", "Z held back by")
        self.choose("#kind", "false")
        api.emit("request", HOSTILE_KEYS[1])
        self.wait_for("#detail bdi", HOSTILE_KEYS[1])
        self.assertEqual(self.listed(), [HOSTILE_KEYS[1]])
        self.choose("#kind", "notice")
        api.signal(signal.SIGHUP)
        self.wait_for("#list", "the file was reloaded")
        self.find("#list").send_keys(Keys.END)
        self.assertEqual(self.texts("#detail h2")[0].strip(), "notice reloaded")
        api.stop()
        self.wait_for("#trouble", "does not answer")

    def test_live_view_is_bounded_and_starts_over_with_a_new_directory(self):
        address = f"127.0.0.1:{free_port()}"
        toml = MILLISECONDS + host("api", ["request", "reply"], http=address) + RESPONSE.format(within="1s")
        (api,) = self.cluster(toml, ["api"], "--replay")
        self.browser.get(f"http://{address}/")
        self.choose("#kind", "false")
        api.feed([request("first", 0), {"time": START + 5000}])
        self.wait_for("#list", "first")
        api.feed([*(request(f"k{n}", 10_000 + 100 * n) for n in range(10_500)), {"time": START + 10**7}])
        self.wait_for("#list", "k10499")
        self.choose("#kind", "")
        self.assertEqual(self.texts("#count"), ["19,989–20,000 of 20,000"])
        self.wait_for("#omitted", f"{api.status()['last_number'] - 20_000:,} earlier lines")
        api.stop()
        self.choose("#kind", "false")
        self.start("api", "--replay", directory="new").feed([request("anew", 0), {"time": START + 5000}])
        wait_until(lambda: self.listed() == ["anew"], "the new stream alone")
        self.wait_for("#detail bdi", "anew")


def listening_ports(daemon):
    """The TCP ports on which the daemon's process listens, by address as the kernel writes it."""
    process = Path(f"/proc/{daemon.process.pid}")
    held = {os.path.realpath(link).rpartition("/")[2] for link in (process / "fd").iterdir()}
    rows = [line.split() for name in ("tcp", "tcp6") if (process / "net" / name).exists()
            for line in (process / "net" / name).read_text().splitlines()[1:]]
    return {(row[1].split(":")[0], int(row[1].split(":")[1], 16))
            for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in held}


class HttpTest(ClusterTest):
    LOOPBACK = "0100007F"

    def setUp(self):
        super().setUp()
        self.port, self.peer_port = free_port(), free_port()

    def serve(self, **keys):
        return self.cluster(api_and_worker(address=f"tcp://127.0.0.1:{self.peer_port}", **keys), ["api"])[0]

    def ask(self, method, path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        self.addCleanup(connection.close)
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def test_off_by_default(self):
        self.assertEqual(listening_ports(self.serve()), {(self.LOOPBACK, self.peer_port)})

    def test_a_bare_port_is_on_loopback(self):
        self.assertEqual(listening_ports(self.serve(http=str(self.port))),
                         {(self.LOOPBACK, self.peer_port), (self.LOOPBACK, self.port)})

    def test_read_only(self):
        self.serve(http=str(self.port))
        for method in ("POST", "PUT", "PATCH", "DELETE"):
            self.assertEqual(self.ask(method, "/api/verdicts"), (405, "this server is read-only; use GET\n"))
        self.assertEqual(json.loads(self.ask("GET", "/api/status")[1])["host"], "api")

    def test_bad_requests(self):
        self.serve(http=str(self.port))
        self.assertEqual(self.ask("GET", "/api/verdicts?from=x")[0], 400)
        self.assertEqual(self.ask("GET", "/nothing")[0], 404)
        self.assertEqual(self.ask("GET", "/", Host="elsewhere.invalid")[0], 403)

    def test_port_already_taken(self):
        self.config.write_text(api_and_worker(http=f"127.0.0.1:{self.port}"))
        with socket.create_server(("127.0.0.1", self.port), reuse_port=True):
            done = skewmon("run", "--config", self.config, "--host", "api", "--dir", self.folder / "api", codes=[1])
        self.assertIn(f"cannot serve HTTP on 127.0.0.1:{self.port}; stop what uses that port", done.stderr)
