"""Hands events to this host's skewmon daemon, and reads its verdicts."""
from skewmon._connection import Unreachable
from skewmon._emitter import Emitter, Event, Refusal, Refused
from skewmon._watch import Caveat, Notice, Verdict, watch

__all__ = ["Caveat", "Emitter", "Event", "Notice", "Refusal", "Refused", "Unreachable", "Verdict", "watch"]
