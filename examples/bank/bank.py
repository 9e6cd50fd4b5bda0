"""A bank that keeps its accounts in SQLite. It implements specs/bank.zed."""

import sqlite3

LIMIT = 500

SCHEMA = """
CREATE TABLE IF NOT EXISTS accounts (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    balance INTEGER NOT NULL
)
"""


class Refused(Exception):
    """The bank did nothing. The argument says why."""


class Bank:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        database.execute(SCHEMA)

    def open(self, account: str, customer: str) -> None:
        try:
            with self.database:
                self.database.execute("INSERT INTO accounts VALUES (?, ?, 0)", (account, customer))
        except sqlite3.IntegrityError:
            raise Refused("accountExists") from None

    def close(self, account: str, customer: str) -> None:
        owner, balance = self._find(account)
        if owner != customer:
            raise Refused("notOwner")
        if balance > 0:
            raise Refused("notEmpty")
        with self.database:
            self.database.execute("DELETE FROM accounts WHERE id = ?", (account,))

    def deposit(self, account: str, amount: int) -> None:
        self._find(account)
        if amount <= 0:
            raise Refused("badAmount")
        with self.database:
            self._add(account, amount)

    def withdraw(self, account: str, amount: int) -> None:
        self._check_payment(account, amount)
        with self.database:
            self._add(account, -amount)

    def transfer(self, payer: str, payee: str, amount: int) -> None:
        self._check_payment(payer, amount)
        if payee == payer:
            raise Refused("sameAccount")
        self._find(payee)
        with self.database:
            self._add(payer, -amount)
            self._add(payee, amount)

    def statement(self, customer: str) -> dict[str, int]:
        query = "SELECT id, balance FROM accounts WHERE owner = ?"
        return dict(self.database.execute(query, (customer,)))

    def _find(self, account: str) -> tuple[str, int]:
        query = "SELECT owner, balance FROM accounts WHERE id = ?"
        row = self.database.execute(query, (account,)).fetchone()
        if row is None:
            raise Refused("noAccount")
        return row[0], row[1]

    def _check_payment(self, account: str, amount: int) -> None:
        _, balance = self._find(account)
        if amount <= 0:
            raise Refused("badAmount")
        if amount > LIMIT:
            raise Refused("overLimit")
        if amount > balance:
            raise Refused("insufficientFunds")

    def _add(self, account: str, amount: int) -> None:
        query = "UPDATE accounts SET balance = balance + ? WHERE id = ?"
        self.database.execute(query, (amount, account))
