"""The names that a program offers to scripts: commands, flags, JSON fields with their types, and metrics."""
import re
import urllib.request

from harness import PATIENCE, Daemon, api_and_worker, free_port, json_lines, skewmon, wait_until

# The first keeps a run waiting. The second fails all the time, so also across a restart.
PROPERTIES = """
[[property]]
name = "patient"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "1h"

[[property]]
name = "alive"
pattern = "recurrence"
action = "reply"
within = "100ms"
rearm = true
"""


def flags():
    def listed(text):
        return (flag for group in re.findall(r"^  (-\S+)", text, re.M) for flag in group.split(","))

    text = skewmon("--help").stdout
    names = {f"flag {flag}" for flag in listed(text)}
    for command in re.findall(r"^  (\w+)  ", text, re.M):
        names |= {f"command {command}"}
        names |= {f"flag {command} {flag}" for flag in listed(skewmon(command, "--help").stdout)}
    return names


def fields(path, value):
    names = {f"field {path} {type(value).__name__}"}
    if isinstance(value, list):
        return names.union(*(fields(f"{path}[]", item) for item in value))
    if isinstance(value, dict) and not path.endswith("clocks_ns"):
        return names.union(*(fields(f"{path}.{name}", item) for name, item in value.items()))
    return names


def metrics(port):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{port}/metrics", timeout=PATIENCE) as response:
        text = response.read().decode()
    names = {f"metric {name} {kind}" for name, kind in re.findall(r"^# TYPE (\w+) (\w+)", text, re.M)}
    for name, labels in re.findall(r"^(\w+)\{(.*)\}", text, re.M):
        names |= {f"label {name} {label}" for label in re.findall(r'(\w+)="', labels)}
    return names


def live_names(api, port):
    api.emit("request", "r17")
    api.emit("request")
    api.wait_for(notice="no_key")
    api.wait_for(key="r17", verdict="false")
    api.wait_for(property="alive", verdict="false")
    emitted = skewmon("emit", "--dir", api.dir, "--stdin", "--json", stdin='{"action": "nope"}\n', codes=[2])
    status = wait_until(lambda: (now := api.status()) and "offset_least_ns" in now["hosts"][1] and now, "a round trip")
    return fields("status", status) | fields("emit", json_lines(emitted.stdout)) | metrics(port)


def offered_names(folder):
    config, port = folder / "skewmon.toml", free_port()
    config.write_text(api_and_worker(http=f"127.0.0.1:{port}") + PROPERTIES)
    api, worker = (Daemon(name, config, folder / name) for name in ("api", "worker"))
    try:
        names = live_names(api, port)
        worker.kill()
        worker.start()
        wait_until(lambda: any("caveats" in entry for entry in api.entries()), "a caveat")
        api.wait_for(notice="down")
        names |= fields("watch", api.entries())
    finally:
        api.kill()
        worker.kill()
    trace = '{"host": "api", "action": "request", "key": "r17", "time": 1}\n'
    checked = skewmon("check", "--config", config, "--until", "2", "--json", "-", stdin=trace, codes=[1])
    validated = skewmon("validate", config, "--json")
    return (names | flags() | fields("check", json_lines(checked.stdout))
            | fields("validate", json_lines(validated.stdout)))
