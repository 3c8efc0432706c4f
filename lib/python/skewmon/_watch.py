from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from skewmon._connection import Connection, Directory
from skewmon.v1 import verdict_pb2

_KINDS = dict(enumerate(["pending", "possibly_true", "possibly_false", "true", "false", "inconclusive"]))


@dataclass(frozen=True)
class Caveat:
    """A reason to trust a verdict less."""
    kind: str
    host: str  # empty unless it is about one
    message: str


@dataclass(frozen=True)
class Verdict:
    number: int
    source: str
    property: str
    key: str  # empty unless the property is per key
    verdict: str  # "possibly_true", "possibly_false", "true", "false" or "inconclusive"
    at_ns: int
    reason: str
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class Notice:
    number: int  # 0 for a notice of entries that were missed
    source: str
    kind: str
    host: str
    message: str
    property: str = ""
    from_ns: int | None = None  # with the next, the interval that it concerns
    to_ns: int | None = None


def watch(directory: Directory = None, start: int = 0, until_ns: int | None = None,
          timeout: float = 30.0) -> Iterator[Verdict | Notice]:
    """The daemon's verdict stream, in order and across its restarts.

    `start` is the first number wanted; 0 begins with what follows the first step of the iteration. With
    `until_ns` it ends once every property is reported up to that date. Raises Unreachable when the daemon is
    away for `timeout` seconds.
    """
    request = verdict_pb2.WatchRequest(until_ns=until_ns, **{"from": start})
    stream = 0
    with closing(Connection(directory, "verdicts.sock", ask_again_after=1.5)) as connection:
        while True:
            reply = verdict_pb2.WatchReply()
            # The daemon holds a request for up to a second.
            connection.ask(request, reply, timeout + 1)
            if reply.error:
                raise RuntimeError(reply.error)
            is_new_stream, stream = stream not in (0, reply.stream), reply.stream
            setattr(request, "from", 1 if is_new_stream else reply.next)
            if is_new_stream:
                yield Notice(0, "", "missed", "", "the daemon has a new directory, and numbers from 1 again")
                continue
            if reply.missed:
                yield Notice(0, "", "missed", "", f"{reply.missed} earlier lines went past `keep_verdicts`")
            yield from (_convert(entry) for entry in reply.entries if entry.WhichOneof("body"))
            if reply.complete:
                return


def _convert(entry: Any) -> Verdict | Notice:
    if entry.HasField("notice"):
        notice = entry.notice
        dates = (getattr(notice, name) if notice.HasField(name) else None for name in ("from_ns", "to_ns"))
        return Notice(entry.number, entry.source, notice.kind, notice.host, notice.message, notice.property, *dates)
    verdict = entry.verdict
    return Verdict(entry.number, entry.source, verdict.property, verdict.key, _KINDS.get(verdict.kind, "unknown"),
                   verdict.at_ns, verdict.explanation.reason,
                   tuple(Caveat(caveat.kind, caveat.host, caveat.message) for caveat in verdict.caveats))
