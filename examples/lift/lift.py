"""The controller of a lift. It implements specs/lift.zed."""

TOP_FLOOR = 5
CAPACITY = 600


class Lift:
    """Each command returns "ok", or the reason why it did nothing."""

    def __init__(self) -> None:
        self.floor = 0
        self.going_up = True
        self.door_open = True
        self.requests: set[int] = set()
        self.load = 0

    def request(self, floor: int) -> str:
        if not 0 <= floor <= TOP_FLOOR:
            return "noSuchFloor"
        if floor != self.floor or not self.door_open:
            self.requests.add(floor)
        return "ok"

    def board(self, change: int) -> str:
        if not self.door_open:
            return "doorClosed"
        if self.load + change < 0:
            return "badWeight"
        self.load += change
        return "ok"

    def close_door(self) -> str:
        if not self.door_open:
            return "doorClosed"
        if self.load > CAPACITY:
            return "overloaded"
        self.door_open = False
        return "ok"

    def step(self) -> str:
        if self.door_open:
            return "doorOpen"
        if not self.requests:
            return "noRequests"
        if self.floor in self.requests:
            self.requests.remove(self.floor)
            self.door_open = True
            return "ok"
        if not self._is_wanted_ahead():
            self.going_up = not self.going_up
        self.floor += 1 if self.going_up else -1
        return "ok"

    def _is_wanted_ahead(self) -> bool:
        if self.going_up:
            return max(self.requests) > self.floor
        return min(self.requests) < self.floor
