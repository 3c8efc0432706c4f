"""What the daemon tells a service manager, here a socket of the test's own."""
import os
import signal
import socket

from harness import PATIENCE, ClusterTest, api_and_worker


class Service(ClusterTest):
    def test_it_reports_readiness_reloading_and_stopping(self):
        self.config.write_text(api_and_worker())
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.bind(str(self.folder / "notify"))
            manager.settimeout(PATIENCE)
            api = self.start("api", env={**os.environ, "NOTIFY_SOCKET": manager.getsockname()})
            self.assertEqual(manager.recv(100), b"READY=1")
            self.assertTrue((api.dir / "events.sock").is_socket())
            api.signal(signal.SIGHUP)
            self.assertEqual([manager.recv(100), manager.recv(100)], [b"RELOADING=1", b"READY=1"])
            self.assertEqual(api.stop(), 0)
            self.assertEqual(manager.recv(100), b"STOPPING=1")
