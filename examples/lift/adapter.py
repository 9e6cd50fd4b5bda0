"""Connects `zedgen run` to the lift."""

import json
import sys
from typing import Any

from lift import Lift

Values = dict[str, Any]


class Adapter:
    def __init__(self) -> None:
        self.lift = Lift()

    def set_state(self, state: Values) -> None:
        self.lift.floor = state["floor"]
        self.lift.going_up = state["heading"] == "up"
        self.lift.door_open = state["door"] == "open"
        self.lift.requests = set(state["requests"])
        self.lift.load = state["load"]

    def get_state(self) -> Values:
        return {
            "floor": self.lift.floor,
            "heading": "up" if self.lift.going_up else "down",
            "door": "open" if self.lift.door_open else "closed",
            "requests": sorted(self.lift.requests),
            "load": self.lift.load,
        }

    def call(self, operation: str, inputs: Values) -> Values:
        match operation:
            case "Request":
                return {"r!": self.lift.request(inputs["f?"])}
            case "Board":
                return {"r!": self.lift.board(inputs["change?"])}
            case "CloseDoor":
                return {"r!": self.lift.close_door()}
            case "Step":
                return {"r!": self.lift.step()}
        raise ValueError(f"unknown operation {operation}")


if __name__ == "__main__":
    for line in sys.stdin:
        reply = {}
        match json.loads(line):
            case {"command": "reset"}:
                adapter = Adapter()
            case {"command": "set", "state": state}:
                adapter.set_state(state)
            case {"command": "call", "operation": operation, "inputs": inputs}:
                reply["outputs"] = adapter.call(operation, inputs)
        print(json.dumps(reply | {"state": adapter.get_state()}), flush=True)
