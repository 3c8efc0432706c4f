"""Programs written against release 0.1.0 work with today's daemon and libraries."""
import os
import subprocess
import sys
from pathlib import Path

from harness import PATIENCE, RESPONSE, ROOT, SKEWMON, ClusterTest, api_and_worker, host
from release_sources import RELEASE

LIBRARIES = Path(SKEWMON).resolve().parent / "lib" / "api"
EXAMPLES = RELEASE / "docs" / "examples"
HEADERS = Path("lib") / "api" / "include"

EMIT_AND_WATCH = """
import skewmon
print(skewmon.__file__)
try:
    with skewmon.Emitter() as emitter:
        emitter.emit_all([skewmon.Event("request", "a", 0), skewmon.Event("reqest", "b", 1),
                          skewmon.Event("request", "", 2), skewmon.Event("reply", "c", 10**9)])
except skewmon.Refused as refused:
    print("refused", *(refusal.event.key for refusal in refused.refusals))
for entry in skewmon.watch(start=1, until_ns=10**8):
    if isinstance(entry, skewmon.Verdict):
        print(entry.source, entry.property, entry.key, entry.verdict, entry.at_ns, bool(entry.reason), entry.caveats)
    else:
        print(entry.source, entry.property, entry.kind)
"""


class ReleasePrograms(ClusterTest):
    def output_of(self, *words, timeout=PATIENCE):
        done = subprocess.run(words, capture_output=True, text=True, timeout=timeout, cwd=self.folder,
                              env={**os.environ, "SKEWMON_DIR": str(self.folder / "api"),
                                   "PYTHONPATH": str(RELEASE / "lib" / "python")})
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def built(self, example, library, tree):
        """By the library's name of 0.1.0, which programs linked then still ask for."""
        self.output_of("g++", "-std=c++17", f"-I{tree / HEADERS}", EXAMPLES / f"{example}.cpp", "-o", example,
                       LIBRARIES / f"libskewmon-{library}.so.1", f"-Wl,-rpath,{LIBRARIES}", timeout=4 * PATIENCE)
        return self.folder / example

    def expect_alarm_from(self, *words):
        self.cluster(api_and_worker(), ["api", "worker"])
        self.assertRegex(self.output_of(*words), r"\Ar17 \S.*\n\Z")

    def test_the_python_client_emits_and_watches(self):
        self.cluster(host("api", ["request", "reply"], "1ms") + RESPONSE.format(within="30ms"), ["api"], "--replay")
        package, *lines = self.output_of(sys.executable, "-c", EMIT_AND_WATCH).splitlines()
        self.assertTrue(Path(package).is_relative_to(RELEASE), package)
        self.assertCountEqual(lines, ["refused b", "api in-time no_key",
                                      "api in-time a possibly_false 29000000 True ()",
                                      "api in-time a false 31000000 True ()"])

    def test_the_python_example_runs(self):
        self.expect_alarm_from(sys.executable, EXAMPLES / "client.py")

    def test_the_client_example_runs_with_the_headers_of_the_release(self):
        self.expect_alarm_from(self.built("client", "client", RELEASE))

    def test_the_client_example_runs_with_the_headers_of_today(self):
        self.expect_alarm_from(self.built("client", "client", ROOT))

    def test_the_embedded_example_runs_with_either_headers(self):
        for tree in (RELEASE, ROOT):
            self.assertEqual(self.output_of(self.built("embedded", "monitor", tree)), "possibly_false\nfalse\n")
