"""A stack with a fault, so this test fails and shows the calls that reveal it."""

import zedgen


class Stack:
    def __init__(self):
        self.items, self.minima = [], []

    def push(self, item):
        self.items.append(item)
        if not self.minima or item < self.minima[-1]:  # the fault: it should be <=
            self.minima.append(item)

    def pop(self):
        if self.minima[-1:] == self.items[-1:]:
            self.minima.pop()
        return self.items.pop()

    def least(self):
        return self.minima[-1]


test_stack = zedgen.conforms("stack.zed", Stack)
