"""A store of login sessions. It implements sessions.zed."""

import secrets
import time
from collections.abc import Callable


class SessionStore:
    def __init__(self, lifetime: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._lifetime, self._clock = lifetime, clock
        self._sessions: dict[bytes, tuple[str, float]] = {}

    def log_in(self, user: str) -> bytes:
        token = secrets.token_bytes(16)
        self._sessions[token] = (user, self._clock() + self._lifetime)
        return token

    def user(self, token: bytes) -> str:
        """Raises KeyError unless the session is live."""
        self._expire()
        return self._sessions[token][0]

    def log_out_everywhere(self, user: str) -> set[bytes]:
        self._expire()
        ended = {token for token, (owner, _) in self._sessions.items() if owner == user}
        for token in ended:
            del self._sessions[token]
        return ended

    def _expire(self) -> None:
        now = self._clock()
        self._sessions = {token: it for token, it in self._sessions.items() if it[1] > now}
