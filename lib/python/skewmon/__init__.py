"""Hands events to this host's skewmon daemon, and reads its verdicts."""
from skewmon._connection import Unreachable
from skewmon._emitter import DetailedEvent, Emitter, Event, Refusal, Refused
from skewmon._watch import Caveat, Notice, Verdict, watch

__all__ = ["Caveat", "DetailedEvent", "Emitter", "Event", "Notice", "Refusal", "Refused", "Unreachable", "Verdict",
           "watch"]
