import os
import time
from typing import Any

import zmq

PROTOCOL_VERSION = 1
_LONGEST_DIRECTORY = 93  # bytes

Directory = str | os.PathLike[str] | None


class Unreachable(TimeoutError):
    """The daemon did not answer in time."""


class Connection:
    """Asks one of a daemon's sockets questions that are safe to repeat."""

    def __init__(self, directory: Directory, socket_name: str, ask_again_after: float) -> None:
        self._directory = os.path.abspath(directory or os.environ.get("SKEWMON_DIR") or "/var/lib/skewmon")
        if len(os.fsencode(self._directory)) > _LONGEST_DIRECTORY:
            raise ValueError(f"{self._directory} is too long for a socket's path; use up to {_LONGEST_DIRECTORY} bytes")
        self._ask_again_after = ask_again_after
        self._last_id = 0
        self._socket = zmq.Context.instance().socket(zmq.DEALER)
        self._socket.setsockopt(zmq.LINGER, 0)
        self._socket.setsockopt(zmq.RECONNECT_IVL, 10)
        # Nothing queues while the daemon is away.
        self._socket.setsockopt(zmq.IMMEDIATE, 1)
        self._socket.connect(f"ipc://{self._directory}/{socket_name}")

    def ask(self, question: Any, answer: Any, timeout: float) -> None:
        """Fills in `answer`."""
        self._last_id += 1
        question.version, question.id = PROTOCOL_VERSION, self._last_id
        frame = question.SerializeToString()
        give_up, ask_at = time.monotonic() + timeout, 0.0
        while (now := time.monotonic()) < give_up:
            if now >= ask_at:
                try:
                    self._socket.send(frame, zmq.DONTWAIT)
                    ask_at = now + self._ask_again_after
                except zmq.Again:
                    ask_at = now + 0.005
            if self._socket.poll(int(1000 * (min(ask_at, give_up) - now)) + 1):
                answer.ParseFromString(self._socket.recv())
                if answer.id == question.id:
                    return
        raise Unreachable(f"no daemon answers at {self._directory}; start one, or check the directory's permissions")

    def close(self) -> None:
        self._socket.close()
