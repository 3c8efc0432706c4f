"""The commands that need no daemon, and the demo."""
import json
import os
import pty
import re
import subprocess

from harness import PATIENCE, ROOT, SKEWMON, ClusterTest, json_lines, skewmon

CONFIG = ROOT / "config"


def check(name, trace, *flags, **options):
    return skewmon("check", "--config", CONFIG / f"{name}.toml", *flags, CONFIG / trace, **options)


def final_verdicts(done):
    return [(line.get("key", "")[-9:], line["verdict"]) for line in json_lines(done.stdout)
            if not line["verdict"].startswith("possibly")]


class Examples(ClusterTest):
    def test_each_example_gives_its_verdicts_and_exit_code(self):
        examples = [
            ("request-reply", "request-reply.jsonl", 1, [("close", "inconclusive"), ("late", "false")]),
            ("round-trip", "round-trip.jsonl", 3, [("slow", "inconclusive")]),
            ("terminals", "terminals.csv", 1, [("account-2", "inconclusive"), ("account-3", "false")]),
            ("failover", "failover.txt", 0, [("", "true")]),
            ("spans", "spans.json", 1, [("0000000c2", "inconclusive"), ("0000000c3", "false")]),
            ("openstack", "openstack.log", 1, [("000000002", "inconclusive"), ("000000003", "false")]),
        ]
        self.assertEqual({path.stem for path in CONFIG.glob("*.toml")}, {example[0] for example in examples})
        for name, trace, code, verdicts in examples:
            self.assertEqual(final_verdicts(check(name, trace, "--json", codes=[code])), verdicts)
            self.assertIn("0 warnings", skewmon("validate", "--config", CONFIG / f"{name}.toml").stdout)

    def test_rules_report_their_matches(self):
        errors = check("openstack", "openstack.log", codes=[1]).stderr
        self.assertIn('rule "delete" matched 3 lines', errors)
        self.assertIn("1 line matched no rule", errors)

    def test_a_doubt_alone_exits_3(self):
        lines = (CONFIG / "request-reply.jsonl").read_text().splitlines(keepends=True)[:4]
        done = skewmon("check", "--config", CONFIG / "request-reply.toml", "-", stdin="".join(lines), codes=[3])
        self.assertIn("fails by +30.000001ms with request at +0s, reply at +31ms", done.stdout)
        self.assertIn("the clocks cannot tell", done.stdout)

    def test_graphviz_reads_what_draw_prints(self):
        self.config.write_text((CONFIG / "failover.toml").read_text().replace('"healthy"', r'"a \"b\" \\N &lt;"'))
        drawing = skewmon("draw", "--config", self.config, "failover").stdout
        picture = subprocess.run(["dot", "-Tsvg"], input=drawing, capture_output=True, text=True, check=True).stdout
        self.assertIn(r">a &quot;b&quot; \N &amp;lt;<", picture)
        self.assertIn("after outage &gt; 20s", picture)


class Errors(ClusterTest):
    def test_bad_input_exits_2_and_names_the_place(self):
        self.config.write_text((CONFIG / "request-reply.toml").read_text().replace('"30ms"', '"30"'))
        for command in (["validate"], ["check", "-"], ["run", "--host", "api", "--dir", self.folder / "api"]):
            done = skewmon(*command, "--config", self.config, stdin="", codes=[2])
            self.assertIn(f'{self.config}:23: the duration "30" has no unit', done.stderr)
        self.assertIn('did you mean "check"?', skewmon("chekc", codes=[2]).stderr)
        self.assertIn("cannot open", check("failover", "absent.txt", codes=[2]).stderr)
        self.assertIn("given twice", check("failover", "failover.txt", CONFIG / "failover.txt", codes=[2]).stderr)
        self.assertIn("no rule matched any line", check("openstack", "failover.toml", codes=[2]).stderr)

    def test_hitting_the_key_limit_is_an_error_and_not_a_clean_result(self):
        self.config.write_text((CONFIG / "terminals.toml").read_text() + "max_keys = 1\n")
        done = skewmon("check", "--config", self.config, "--json", CONFIG / "terminals.csv", codes=[2])
        self.assertEqual(json_lines(done.stdout)[-1]["notice"], "key_limit")

    def test_every_help_has_an_example_and_every_flag_is_in_the_manual(self):
        commands = re.findall(r"^  (\w+)  ", skewmon("--help").stdout.split("Subcommands:")[1], re.MULTILINE)
        self.assertGreaterEqual(len(commands), 10)
        for command in commands:
            text = skewmon(command, "--help").stdout
            self.assertIn(f"Example:\n  skewmon {command}", text)
            for flag in re.findall(r"--[a-z-]+", text):
                self.assertIn(flag.replace("-", r"\-"), (ROOT / "deploy" / "skewmon.1").read_text())
                self.assertIn(flag, (ROOT / "docs" / "commands.md").read_text())

    def test_the_shell_completes_commands_and_flags(self):
        def completions(*words):
            script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _skewmon; echo "${COMPREPLY[@]}"'
            return subprocess.run(["bash", "-c", script, "-", ROOT / "deploy" / "completion.bash", SKEWMON, *words],
                                  capture_output=True, text=True, check=True).stdout.split()
        self.assertEqual(completions("d"), ["demo", "draw"])
        self.assertEqual(completions("watch", "--fr"), ["--from", "--from-start"])
        self.assertEqual(completions("emit", "--rep"), [])
        self.assertEqual(completions("emit", "--s"), ["--skew", "--stdin"])
        self.assertEqual(completions("check", "--format", "w"), ["words"])


class Terminal(ClusterTest):
    def on_terminal(self, trace, **environment):
        (self.folder / "trace").write_text(trace)
        main, other = pty.openpty()
        self.addCleanup(os.close, main)
        subprocess.run([SKEWMON, "check", "--config", CONFIG / "request-reply.toml", "--until", "100",
                        self.folder / "trace"], stdout=other, stderr=other, timeout=PATIENCE,
                       env={"TERM": "xterm", **environment})
        os.close(other)
        return os.read(main, 65536).decode()

    def test_colour_is_for_terminals_and_keys_stay_text(self):
        trace = json.dumps({"action": "request", "key": "\x1b[2J", "time": 1})
        self.assertIn("\x1b[1;31mfalse", self.on_terminal(trace))
        plain = self.on_terminal(trace, NO_COLOR="1")
        self.assertIn(r"[\u001b[2J]  false", plain)
        self.assertNotIn("\x1b", plain + check("terminals", "terminals.csv", codes=[1]).stdout)


class Demo(ClusterTest):
    def test_it_shows_its_four_verdicts_and_leaves_nothing_behind(self):
        done = skewmon("demo", "--json", env={"TMPDIR": str(self.folder)})
        verdicts = [line["verdict"] for line in json_lines(done.stdout) if "verdict" in line]
        self.assertEqual([v for v in verdicts if not v.startswith("possibly")],
                         ["true", "false", "inconclusive", "true"])
        self.assertEqual(list(self.folder.iterdir()), [])
        processes = re.findall(r"process (\d+)", done.stderr)
        self.assertEqual([os.path.exists(f"/proc/{process}") for process in processes], [False] * 3)
