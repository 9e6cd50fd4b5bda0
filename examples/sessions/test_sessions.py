"""Run with pytest, once the zedgen package is installed. The store's state stays hidden."""

import zedgen
from sessions import SessionStore


class Sessions:
    def __init__(self, lifetime):
        self.now = 0
        self.store = SessionStore(lifetime, clock=lambda: self.now)

    def log_in(self, user):
        return self.store.log_in(user)

    def look_up(self, token):
        try:
            return {"report": "ok", "user": self.store.user(token)}
        except KeyError:
            return {"report": "unknown"}

    def log_out_everywhere(self, user):
        return self.store.log_out_everywhere(user)

    def wait(self, seconds):
        self.now += seconds


test_sessions = zedgen.conforms("sessions.zed", Sessions, values={"TOKEN": bytes})
