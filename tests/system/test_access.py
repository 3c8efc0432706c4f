"""Who may speak to a daemon."""
import grp
import os
import re
import stat

from harness import ClusterTest, api_and_worker, free_port, host, skewmon


class Access(ClusterTest):
    def init(self, *names):
        skewmon("init", "--config", self.config, *(f"{name}=127.0.0.1:{free_port()}" for name in names))
        self.text = self.config.read_text().replace('"2s"', '"200ms"')
        self.config.write_text(self.text)
        return dict(zip(names, re.findall(r'public_key = "(.{40})"', self.text)))

    def impostor(self, text, key):
        """Runs as `worker`, with a file that lets it use another key."""
        (self.folder / "impostor.toml").write_text(text)
        return self.start("worker", "--key", key, config=self.folder / "impostor.toml")

    def assert_shut_out(self, api, worker, reason):
        self.assertIn(reason, api.wait_for(notice="rejected")["message"])
        self.assertEqual((api.link("worker") != "up", worker.link("api") != "up"), (True, True))
        self.assertNotIn("frontier", api.status()["properties"][0])

    def test_the_keys_from_init_make_a_working_cluster(self):
        self.init("api", "worker")
        api, worker = self.cluster(self.text, ["api", "worker"])
        api.emit("request", "r1")
        self.assertEqual(worker.wait_for(verdict="false")["key"], "r1")

    def test_a_wrong_key_is_refused(self):
        keys = self.init("api", "worker")
        stranger = skewmon("keygen", self.folder / "stranger.key").stdout.split('"')[1]
        api = self.start("api")
        worker = self.impostor(self.text.replace(keys["worker"], stranger), self.folder / "stranger.key")
        self.assert_shut_out(api, worker, "its key is no host's")

    def test_a_valid_key_cannot_speak_for_another_host(self):
        keys = self.init("api", "worker", "db")
        swapped = self.text.replace(keys["worker"], "?").replace(keys["db"], keys["worker"])
        api = self.start("api")
        worker = self.impostor(swapped.replace('"?"', f'"{keys["db"]}"'), self.folder / "db.key")
        self.assert_shut_out(api, worker, 'speaks for host "worker" with another host\'s key')

    def test_a_daemon_does_not_start_with_a_key_that_is_not_its_own_or_not_secret(self):
        self.init("api", "worker")
        run = ["run", "--config", self.config, "--host", "api", "--dir", self.folder / "api"]
        self.assertIn("does not go with", skewmon(*run, "--key", self.folder / "worker.key", codes=[2]).stderr)
        (self.folder / "api.key").chmod(0o644)
        self.assertIn("anyone can read", skewmon(*run, codes=[2]).stderr)
        self.assertIn("exists already", skewmon("keygen", self.folder / "api.key", codes=[2]).stderr)

    def test_an_address_beyond_loopback_needs_keys_or_consent(self):
        """Only `validate` sees this address, and it connects to nothing."""
        text = host("api", ["request"], address="tcp://api.invalid:7401")
        self.config.write_text(text)
        self.assertIn("insecure = true", skewmon("validate", "--config", self.config, codes=[2]).stderr)
        self.config.write_text("insecure = true\n" + text)
        self.assertIn("is valid", skewmon("validate", "--config", self.config).stdout)

    def test_the_sockets_are_for_the_configured_group(self):
        group = grp.getgrgid(os.getgid())
        (api,) = self.cluster(f'[daemon]\nsocket_group = "{group.gr_name}"\n' + api_and_worker(), ["api"])
        modes = {name: stat.S_IMODE((api.dir / name).stat().st_mode)
                 for name in (".", "events.sock", "verdicts.sock", "presence", "journal.db")}
        self.assertEqual(modes, {".": 0o710, "events.sock": 0o660, "verdicts.sock": 0o660, "presence": 0o640,
                                 "journal.db": 0o600})
