/** A symbol table with two levels of scope. It implements specs/symbol-table.zed. */

export type Refusal = "reservedWord" | "redeclared" | "undeclared" | "inUse" | "wrongScope";

export class SymbolTable<Value> {
  readonly globals = new Map<string, Value>();
  readonly reserved = new Set<string>();
  /** Present within a block. */
  locals?: Map<string, Value>;

  declare(symbol: string, value: Value): Refusal | undefined {
    const scope = this.locals ?? this.globals;
    if (this.reserved.has(symbol)) return "reservedWord";
    if (scope.has(symbol)) return "redeclared";
    scope.set(symbol, value);
  }

  assign(symbol: string, value: Value): Refusal | undefined {
    if (!this.scopeOf(symbol)?.set(symbol, value)) return "undeclared";
  }

  lookUp(symbol: string): Value | undefined {
    return this.scopeOf(symbol)?.get(symbol);
  }

  enter(): Refusal | undefined {
    if (this.locals) return "wrongScope";
    this.locals = new Map();
  }

  leave(exported: string[]): Refusal | undefined {
    if (!this.locals) return "wrongScope";
    for (const [symbol, value] of this.locals) {
      if (exported.includes(symbol)) this.globals.set(symbol, value);
    }
    this.locals = undefined;
  }

  reserve(words: string[]): Refusal | undefined {
    if (words.some((word) => this.scopeOf(word))) return "inUse";
    words.forEach((word) => this.reserved.add(word));
  }

  private scopeOf(symbol: string): Map<string, Value> | undefined {
    return [this.locals, this.globals].find((scope) => scope?.has(symbol));
  }
}
