import os
import threading
import time
from collections.abc import Iterable
from typing import NamedTuple

from skewmon._connection import Connection, Directory
from skewmon.v1 import client_pb2

_EVENTS_PER_PUSH = 2048
_LONGEST_TEXT = 1024  # bytes
_LONGEST_INSTANCE = 256  # bytes


class Event(NamedTuple):
    action: str
    key: str = ""
    stamp_ns: int | None = None  # your own stamp, which needs `lateness` on the host


# Programs unpack an Event, so it cannot grow.
class DetailedEvent(NamedTuple):
    """An event that tells of its clock. Each detail is ignored unless the host asks for it."""

    action: str
    key: str = ""
    stamp_ns: int | None = None
    instance: str = ""  # with `pool`: whose clock stamped it
    skew_ns: int | None = None  # with `skew_from`: its own skew, from 0 to the host's


def _check(event: Event | DetailedEvent) -> None:
    if not isinstance(event.action, str) or not isinstance(event.key, str):
        raise TypeError("an event's action and key are text, so convert them with str(); nothing was sent")
    if not event.action or max(len(event.action.encode()), len(event.key.encode())) > _LONGEST_TEXT:
        raise ValueError(f"an event needs an action, and text of up to {_LONGEST_TEXT} bytes; nothing was sent")
    if not isinstance(event, DetailedEvent):
        return
    if not isinstance(event.instance, str) or not isinstance(event.skew_ns, int | None):
        raise TypeError("an event's instance is text, and its skew_ns a whole number; nothing was sent")
    if len(event.instance.encode()) > _LONGEST_INSTANCE:
        raise ValueError(f"an event's instance has up to {_LONGEST_INSTANCE} bytes; nothing was sent")


class Refusal(NamedTuple):
    event: Event | DetailedEvent
    reason: str


class Refused(Exception):
    """Some events were refused. All the others were accepted."""

    def __init__(self, refusals: list[Refusal]) -> None:
        super().__init__(f"{len(refusals)} refused; the first because {refusals[0].reason}")
        self.refusals = refusals


class Emitter:
    """Each call returns once its events are in the daemon's journal. Any thread may call; none across fork().

    `directory` defaults to $SKEWMON_DIR, or else /var/lib/skewmon. This and each call wait up to `timeout`
    seconds for the daemon, and then raise Unreachable; the events of that call may or may not have been taken.
    """

    def __init__(self, directory: Directory = None, timeout: float = 5.0) -> None:
        # Soon enough to get through while a restarted daemon still holds its watermark.
        self._connection = Connection(directory, "events.sock", ask_again_after=0.2)
        self._timeout = timeout
        self._session = os.urandom(16)
        self._pushes = 0
        self._lock = threading.Lock()
        try:
            self._connection.ask(client_pb2.Request(describe={}), client_pb2.Reply(), timeout)
        except BaseException:
            self.close()
            raise

    def emit(self, action: str, key: str = "", stamp_ns: int | None = None, *,
             instance: str = "", skew_ns: int | None = None) -> None:
        """The event happens now. Raises Refused."""
        if instance == "" and skew_ns is None:
            self.emit_all([Event(action, key, stamp_ns)])
        else:
            self.emit_all([DetailedEvent(action, key, stamp_ns, instance, skew_ns)])

    def emit_all(self, events: Iterable[Event | DetailedEvent]) -> None:
        """The events happen now, in this order. Raises Refused."""
        batch = list(events)
        now = time.clock_gettime_ns(time.CLOCK_MONOTONIC)
        for event in batch:
            _check(event)
        refusals: list[Refusal] = []
        with self._lock:
            for first in range(0, len(batch), _EVENTS_PER_PUSH):
                last = first + _EVENTS_PER_PUSH
                refusals += self._push(batch[first:last], now, more=last < len(batch))
        if refusals:
            raise Refused(refusals)

    def _push(self, events: list[Event | DetailedEvent], now: int, more: bool) -> list[Refusal]:
        self._pushes += 1
        push = client_pb2.Push(events=[event._asdict() for event in events], sent_monotonic_ns=now,
                               session=self._session, number=self._pushes, more=more)
        reply = client_pb2.Reply()
        self._connection.ask(client_pb2.Request(push=push), reply, self._timeout)
        if reply.error:
            return [Refusal(event, reply.error) for event in events]
        return [Refusal(events[refusal.event], refusal.reason) for refusal in reply.push_result.refusals]

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> "Emitter":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
