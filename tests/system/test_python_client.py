"""The Python client as pip installs it, and the examples of the docs, against real daemons."""
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from harness import PATIENCE, RESPONSE, ROOT, SKEWMON, ClusterTest, api_and_worker, host, skewmon as command

SOURCE = ROOT / "lib" / "python"
EXAMPLES = Path(SKEWMON).parent / "tests" / "examples"
installed = tempfile.TemporaryDirectory()


def setUpModule():
    global skewmon
    # From a copy, since pip builds in the folder that it is given.
    copy = shutil.copytree(SOURCE, Path(installed.name) / "source")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps",
                    "--no-build-isolation", "--target", f"{installed.name}/site", copy], check=True)
    sys.path.insert(0, f"{installed.name}/site")
    import skewmon


def tearDownModule():
    installed.cleanup()


class PythonClient(ClusterTest):
    def alone(self):
        (api,) = self.cluster(host("api", ["request", "reply"], "1ms") + RESPONSE.format(within="30ms"), ["api"],
                              "--replay")
        return api

    def test_refusals_name_their_events_and_the_rest_is_judged(self):
        api = self.alone()
        events = [skewmon.Event("request", "a", 0), skewmon.Event("reqest", "b", 1), skewmon.Event("reply", "c", 10**9)]
        with skewmon.Emitter(api.dir) as emitter, self.assertRaises(skewmon.Refused) as caught:
            emitter.emit_all(events)
        self.assertEqual([refusal.event for refusal in caught.exception.refusals], [events[1]])
        self.assertEqual([(v.number, v.key, v.verdict, v.at_ns) for v in skewmon.watch(api.dir, 1, until_ns=10**8)],
                         [(1, "a", "possibly_false", 29_000_000), (2, "a", "false", 31_000_000)])

    def test_both_sides_carry_on_across_a_kill(self):
        api = self.alone()
        verdicts = skewmon.watch(api.dir, start=1, until_ns=10**10)
        with skewmon.Emitter(api.dir, timeout=PATIENCE) as emitter:
            emitter.emit_all([skewmon.Event("request", "a", 0), skewmon.Event("request", "b", 10**9)])
            self.assertEqual(next(verdicts).key, "a")
            api.kill()
            restart = threading.Thread(target=api.start)
            restart.start()
            emitter.emit("reply", "c", stamp_ns=10**11)
            restart.join()
        self.assertEqual([verdict.key for verdict in verdicts], ["a", "b", "b"])
        self.assertEqual(api.status()["accepted_events"], 3)

    def test_caveats_and_notices_can_be_told_apart_without_their_wording(self):
        (api,) = self.cluster(host("api", ["request", "reply"]) + RESPONSE.format(within="30ms") + "max_keys = 1",
                              ["api"], "--replay")
        with skewmon.Emitter(api.dir) as emitter:
            self.assertRaises(TypeError, emitter.emit, "request", 17)
            emitter.emit_all(skewmon.Event("request", key, at) for key, at in [("a", 0), ("b", 1), ("c", 10**9)])
        entries = list(skewmon.watch(api.dir, 1, until_ns=10**8))
        self.assertEqual([(e.kind, e.property, e.from_ns) for e in entries if isinstance(e, skewmon.Notice)],
                         [("key_limit", "in-time", None)])
        self.assertEqual([caveat.kind for caveat in entries[-1].caveats], ["key_limit"])

    def test_an_absent_daemon_is_an_error(self):
        self.assertRaises(skewmon.Unreachable, skewmon.Emitter, self.folder, timeout=0.05)

    def test_a_silent_daemon_is_told_from_a_dead_one(self):
        (api,) = self.cluster(api_and_worker(), ["api"])
        api.suspend()
        self.assertRaisesRegex(skewmon.Unreachable, "is running", skewmon.Emitter, api.dir, timeout=0.05)
        api.kill()
        self.assertRaisesRegex(skewmon.Unreachable, "start one", skewmon.Emitter, api.dir, timeout=0.05)

    def test_the_package_matches_the_program(self):
        subprocess.run(["protoc", f"--python_out={self.folder}", "skewmon/v1/client.proto", "skewmon/v1/verdict.proto"],
                       cwd=ROOT / "proto", check=True)
        for name in ("skewmon/v1/client_pb2.py", "skewmon/v1/verdict_pb2.py"):
            self.assertEqual((SOURCE / name).read_text(), (self.folder / name).read_text(), "run protoc again")
        self.assertIn(f'version = "{command("--version").stdout.split()[1]}"', (SOURCE / "pyproject.toml").read_text())
        self.assertTrue((Path(skewmon.__file__).parent / "py.typed").exists())


class Examples(ClusterTest):
    def output_of(self, *words):
        return subprocess.run(words, capture_output=True, text=True, check=True, timeout=PATIENCE,
                              env={**os.environ, "SKEWMON_DIR": str(self.folder / "api"),
                                   "PYTHONPATH": f"{installed.name}/site"}).stdout

    def expect_alarm_from(self, *words):
        self.cluster(api_and_worker(), ["api", "worker"])
        self.assertEqual(self.output_of(*words), "r17 every timing fails: the deadline x > 200ms passes in waiting\n")

    def test_python(self):
        self.expect_alarm_from(sys.executable, ROOT / "docs" / "examples" / "client.py")

    def test_cpp_client(self):
        self.expect_alarm_from(EXAMPLES / "example_client")

    def test_embedded_monitor(self):
        self.assertEqual(self.output_of(EXAMPLES / "example_embedded"), "possibly_false\nfalse\n")
