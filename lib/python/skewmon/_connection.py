import fcntl
import os
import struct
import time
from typing import Any

import zmq

PROTOCOL_VERSION = 1
_LONGEST_DIRECTORY = 93  # bytes

Directory = str | os.PathLike[str] | None


class Unreachable(TimeoutError):
    """The daemon did not answer in time."""


def _is_daemon_present(directory: str) -> bool:
    """A daemon holds a lock on this file for as long as it lives. Asking about it takes no lock."""
    whole_file = struct.pack("h62x", fcntl.F_WRLCK)  # a struct flock, all zero but for l_type
    try:
        with open(os.path.join(directory, "presence"), "rb") as file:
            holder = fcntl.fcntl(file, fcntl.F_OFD_GETLK, whole_file)
    except OSError:
        return False
    return bool(struct.unpack_from("h", holder)[0] != fcntl.F_UNLCK)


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
        if _is_daemon_present(self._directory):
            raise Unreachable(f"a daemon is running at {self._directory} but did not answer in time; it may be "
                              "loading its journal, busy or suspended, so try again or see its log")
        raise Unreachable(f"no daemon answers at {self._directory}; start one, or check the directory's permissions")

    def close(self) -> None:
        self._socket.close()
