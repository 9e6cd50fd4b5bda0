"""Connects `zedgen run` to the bank."""

import json
import sqlite3
import sys
from typing import Any

from bank import Bank, Refused

Values = dict[str, Any]

# Each command's method, and the inputs that it takes.
COMMANDS = {
    "Open": ("open", ["a?", "c?"]),
    "Close": ("close", ["a?", "c?"]),
    "Deposit": ("deposit", ["a?", "m?"]),
    "Withdraw": ("withdraw", ["a?", "m?"]),
    "Transfer": ("transfer", ["a?", "to?", "m?"]),
}


class Adapter:
    def __init__(self) -> None:
        self.database = sqlite3.connect(":memory:")
        self.bank = Bank(self.database)

    def set_state(self, state: Values) -> None:
        owners = dict(state["owner"])
        rows = [(account, owners[account], balance) for account, balance in state["balance"]]
        with self.database:
            self.database.executemany("INSERT INTO accounts VALUES (?, ?, ?)", rows)

    def get_state(self) -> Values:
        select = self.database.execute
        return {
            "balance": select("SELECT id, balance FROM accounts ORDER BY id").fetchall(),
            "owner": select("SELECT id, owner FROM accounts ORDER BY id").fetchall(),
        }

    def call(self, operation: str, inputs: Values) -> Values:
        if operation == "Statement":
            return {"accounts!": sorted(self.bank.statement(inputs["c?"]).items())}
        method, parameters = COMMANDS[operation]
        try:
            getattr(self.bank, method)(*(inputs[name] for name in parameters))
        except Refused as refusal:
            return {"r!": str(refusal)}
        return {"r!": "ok"}


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        outputs = None
        if request["command"] == "reset":
            adapter = Adapter()
        elif request["command"] == "set":
            adapter.set_state(request["state"])
        else:
            outputs = adapter.call(request["operation"], request["inputs"])
        print(json.dumps({"outputs": outputs, "state": adapter.get_state()}), flush=True)
