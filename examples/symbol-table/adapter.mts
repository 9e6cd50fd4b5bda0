// An adapter between zedgen and an implementation of symbol-table.zed.
//
//     npm install --save-dev typescript @types/node
//     npx tsc --strict --module nodenext --types node adapter.mts
//     zedgen test ../../specs/symbol-table.zed -- node adapter.mjs
//
// Every integer is a bigint. Tuples, sequences and sets are arrays, and a function is an array of
// [key, value] pairs. The order within a set does not matter.

import { createInterface } from "node:readline";

import { SymbolTable } from "./table.mjs";

export type ZSCOPE = "outer" | "inner";
export type ZREPORT = "ok" | "reservedWord" | "redeclared" | "undeclared" | "inUse" | "wrongScope";
export type State = { "globals": [string, string][]; "locals": [string, string][]; "reserved": string[]; "scope": ZSCOPE };

type Reply = { "r!": ZREPORT; "v!"?: string };

class Adapter {
  table = new SymbolTable<string>();

  setState(state: State): void {
    this.table = new SymbolTable();
    state.globals.forEach(([symbol, value]) => this.table.globals.set(symbol, value));
    state.reserved.forEach((word) => this.table.reserved.add(word));
    if (state.scope === "inner") this.table.locals = new Map(state.locals);
  }

  getState(): State {
    const { globals, locals, reserved } = this.table;
    const scope = locals ? "inner" : "outer";
    return { globals: [...globals], locals: [...(locals ?? [])], reserved: [...reserved], scope };
  }

  callDeclare(inputs: { "s?": string; "v?": string }): Reply {
    return { "r!": this.table.declare(inputs["s?"], inputs["v?"]) ?? "ok" };
  }

  callAssign(inputs: { "s?": string; "v?": string }): Reply {
    return { "r!": this.table.assign(inputs["s?"], inputs["v?"]) ?? "ok" };
  }

  callLookUp(inputs: { "s?": string }): Reply {
    const value = this.table.lookUp(inputs["s?"]);
    return { "r!": value === undefined ? "undeclared" : "ok", "v!": value };
  }

  callEnter(): Reply {
    return { "r!": this.table.enter() ?? "ok" };
  }

  callLeave(inputs: { "export?": string[] }): Reply {
    return { "r!": this.table.leave(inputs["export?"]) ?? "ok" };
  }

  callReserve(inputs: { "words?": string[] }): Reply {
    return { "r!": this.table.reserve(inputs["words?"]) ?? "ok" };
  }
}

const OPERATIONS = {
  "Declare": "callDeclare",
  "Assign": "callAssign",
  "LookUp": "callLookUp",
  "Enter": "callEnter",
  "Leave": "callLeave",
  "Reserve": "callReserve",
} as const;

/** JSON.parse would round a large integer, so each is first made a marked string. */
function parse(line: string) {
  const marked = line.replace(/"(?:[^"\\]|\\.)*"|-?\d+/g, (it) => (it[0] === '"' ? it : `"\\u0000${it}"`));
  return JSON.parse(marked, (_, it) => (typeof it === "string" && it[0] === "\0" ? BigInt(it.slice(1)) : it));
}

/** zedgen takes an integer as a string of digits. */
function plain(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return value.toString();
  return value instanceof Set || value instanceof Map ? [...value] : value;
}

// Whatever the implementation prints must stay out of the replies.
const reply = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

let adapter!: Adapter;
for await (const line of createInterface({ input: process.stdin })) {
  const request = parse(line);
  try {
    let outputs;
    if (request.command === "reset") {
      adapter = new Adapter();
    } else if (request.command === "set") {
      adapter.setState(request.state);
    } else {
      const method = OPERATIONS[request.operation as keyof typeof OPERATIONS];
      outputs = adapter[method](request.inputs as never);
    }
    reply(JSON.stringify({ outputs, state: adapter.getState() }, plain) + "\n");
  } catch (error) {
    reply(JSON.stringify({ error: (error instanceof Error && error.stack) || String(error) }) + "\n");
  }
}
