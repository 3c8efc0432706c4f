"""`check` on files as they lie on disk."""
import gzip
import os
import resource
import subprocess

from harness import PATIENCE, SKEWMON, ClusterTest, json_lines

TOML = """
[[host]]
name = "api"
skew = "1ms"
actions = ["start", "done"]

[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "start"
response = "done"
within = "1s"
"""


def rows(*events):
    return ("time,action,key\n" + "".join(event.replace(" ", ",") + "\n" for event in events)).encode()


class Files(ClusterTest):
    def setUp(self):
        super().setUp()
        self.write("logs/skewmon.toml", TOML.encode())

    def write(self, name, content):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content)

    def check(self, *arguments, code, **options):
        done = subprocess.run([SKEWMON, "check", "--config", "logs/skewmon.toml", "--json", *arguments],
                              cwd=self.folder, capture_output=True, timeout=PATIENCE, **options)
        self.assertEqual(done.returncode, code, done.stderr)
        lines = json_lines(done.stdout.decode())
        return [(line["key"], line["verdict"]) for line in lines if line["verdict"] != "possibly_false"], \
            done.stderr.decode()

    def test_a_directory_is_read_to_any_depth_and_the_rest_is_named(self):
        self.write("logs/a/app.csv.1.gz", gzip.compress(rows("5 start late", "10 start tied")))
        self.write("logs/a/app.csv", rows("10 done tied", "20 done late"))
        self.write("logs/.app.csv.swp", rows("1 start hidden"))
        self.write("logs/README", b"Some words.\n")
        self.write("logs/wtmp", bytes(range(8)) * 100)
        os.symlink("a/app.csv", self.folder / "logs/0-current")
        os.symlink("..", self.folder / "logs/a/up")
        os.symlink("absent", self.folder / "logs/broken")
        os.mkfifo(self.folder / "logs/fifo")
        for _ in range(2):
            verdicts, told = self.check("logs", "--report", "logs/report.html", code=1)
            self.assertEqual(verdicts, [("late", "false")])
        for name in (".app.csv.swp", "README", "wtmp", "0-current", "broken", "fifo", "skewmon.toml", "report.html"):
            self.assertIn(f"passed over logs/{name}:", told)
        self.assertIn("checked 4 events", self.check("logs/a", "logs/a/app.csv", code=1)[1])

    def test_a_directory_with_nothing_to_read_or_a_damaged_file_is_an_error(self):
        self.assertIn("found no file to read", self.check("logs", code=2)[1])
        self.write("logs/app.csv", rows("20 done a"))
        self.write("logs/app.csv.1.gz", gzip.compress(rows("10 start a"))[:-3])
        self.assertIn("logs/app.csv.1.gz: the gzip data is cut short", self.check("logs", code=2)[1])

    def test_a_long_rotated_set_needs_few_open_files(self):
        for number in range(1, 301):
            self.write(f"logs/app.csv.{number}", rows(f"{1000 - number} done a", f"{1001 - number} start a"))
        verdicts, told = self.check("logs", code=0,
                                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
        self.assertEqual(verdicts, [])
        self.assertIn("read 300 files as one rotated log, from logs/app.csv.300 to logs/app.csv.1\n", told)

    def test_a_pipe_is_read_again_at_a_tie(self):
        self.write("other.csv", rows("10 start a"))
        long = rows("1 start late") + (b" " * 999 + b"\n") * 5000 + b"10,done,a\n20,done,z\n"
        for piped in (long, gzip.compress(long)):
            verdicts, told = self.check("-", "other.csv", code=1, input=piped)
            self.assertEqual(verdicts, [("late", "false"), ("a", "inconclusive")])
            self.assertIn("tried in either order", told)
        self.assertIn("set TMPDIR", self.check("-", "other.csv", code=2, input=long, env={"TMPDIR": "absent"})[1])
