import { GapError } from "../../../model/fact.js";
import { evidence, type Evidence } from "../../../model/finding.js";
import { notShown } from "../../../model/gaps.js";
import type { Command, Statement } from "./parse.js";
import type { Part } from "./tokens.js";

export interface Call {
  name: string;
  args: string[];
  block: Statement[] | null;
  /** The command and its first argument: the rest can hold secrets. */
  evidence: Evidence;
}

const MOST_STEPS = 200_000;
const DEEPEST_CALL = 100;

class Jump extends Error {
  constructor(
    readonly to: string,
    readonly succeeded = true,
  ) {
    super(to);
  }
}

/** GRUB's language: variables, functions and control flow. Any other command goes to `carryOut`. */
export class Shell {
  variables = new Map<string, string>();
  exported = new Set<string>();
  /** Where each variable got its value. */
  origins = new Map<string, Evidence>();
  /** The variables that each one's last assignment read. */
  readonly madeFrom = new Map<string, string[]>();
  private readonly functions = new Map<string, Statement[]>();
  private positional: string[] = [];
  private succeeded = true;
  private steps = 0;
  private depth = 0;
  /** How many conditions are being tested: a command that fails in one is expected to. */
  testing = 0;

  constructor(private readonly carryOut: (call: Call) => boolean) {}

  get(name: string): string {
    if (/^\d+$/.test(name)) return this.positional[Number(name) - 1] ?? "";
    if (name === "?") return this.succeeded ? "0" : "1";
    if (name === "#") return String(this.positional.length);
    return name === "*" || name === "@" ? this.positional.join(" ") : (this.variables.get(name) ?? "");
  }

  set(name: string, value: string, origin?: Evidence): void {
    this.variables.set(name, name === "root" ? value.replace(/^\((.*)\)$/s, "$1") : value);
    if (origin) this.origins.set(name, { ...origin, text: `${name}=${value}` });
  }

  /** A new configuration file or a submenu sees only what was exported. */
  keepOnlyExported(): void {
    this.variables = new Map([...this.variables].filter(([name]) => this.exported.has(name)));
  }

  /** Returns a function that undoes what happens to the variables from now on. */
  checkpoint(): () => void {
    const [variables, exported, origins] = [
      new Map(this.variables),
      new Set(this.exported),
      new Map(this.origins),
    ];
    return () => {
      [this.variables, this.exported, this.origins] = [variables, exported, origins];
    };
  }

  /** Runs a function's body, an entry's or a file's. */
  call(body: Statement[], args: string[]): boolean {
    const outer = this.positional;
    this.positional = args;
    try {
      if (++this.depth > DEEPEST_CALL)
        throw new GapError(notShown("GRUB's configuration calls itself without end"));
      return this.run(body);
    } catch (error) {
      if (error instanceof Jump) return error.succeeded;
      throw error;
    } finally {
      this.depth--;
      this.positional = outer;
    }
  }

  private run(statements: Statement[]): boolean {
    for (const statement of statements) this.succeeded = this.step(statement);
    return this.succeeded;
  }

  private holds(condition: Statement[]): boolean {
    this.testing++;
    try {
      return this.run(condition);
    } finally {
      this.testing--;
    }
  }

  private step(statement: Statement): boolean {
    this.count();
    switch (statement.kind) {
      case "command":
        return this.command(statement);
      case "function":
        this.functions.set(statement.name, statement.body);
        return true;
      case "if":
        return this.run(
          statement.branches.find(({ condition }) => this.holds(condition))?.body ?? statement.otherwise,
        );
      case "for":
        for (const value of statement.words.flatMap((word) => this.expand(word))) {
          this.set(statement.name, value);
          if (!this.round(statement.body)) break;
        }
        return true;
      default:
        while (this.holds(statement.condition) === (statement.kind === "while") && this.round(statement.body))
          this.count();
        return true;
    }
  }

  private count(): void {
    if (++this.steps > MOST_STEPS) throw new GapError(notShown("GRUB's configuration loops without end"));
  }

  /** Whether the loop goes on. */
  private round(body: Statement[]): boolean {
    try {
      this.run(body);
    } catch (error) {
      if (!(error instanceof Jump) || error.to === "return") throw error;
      return error.to === "continue";
    }
    return true;
  }

  private command({ words, block, source, line }: Command): boolean {
    const all = words.flatMap((word) => this.expand(word));
    const negated = all[0] === "!";
    const [name, ...args] = all.slice(Number(negated));
    if (name === undefined) return false;
    const call = {
      name,
      args,
      block,
      evidence: evidence(source, [name, ...args.slice(0, 1)].join(" "), line),
    };
    return this.dispatch(call, words) !== negated;
  }

  private dispatch(call: Call, words: Part[][]): boolean {
    const { name, args } = call;
    const [, variable, value = ""] = /^([^=]+)=(.*)$/s.exec(name === "set" ? (args[0] ?? "") : name) ?? [];
    const body = this.functions.get(name);
    if (variable !== undefined) {
      this.set(variable, value, call.evidence);
      this.madeFrom.set(
        variable,
        words.flat().flatMap((part) => ("variable" in part ? part.variable : [])),
      );
    } else if (name === "unset") for (const one of args) this.variables.delete(one);
    else if (name === "export") for (const one of args) this.exported.add(one);
    else if (name === "setparams") this.positional = args;
    else if (name === "shift") this.positional = this.positional.slice(Number(args[0] ?? 1));
    else if (["return", "break", "continue"].includes(name))
      throw new Jump(name, args[0] ? args[0] === "0" : this.succeeded);
    else return body ? this.call(body, args) : this.carryOut(call);
    return true;
  }

  private expand(word: Part[]): string[] {
    const fields: (string | null)[] = [null];
    const append = (text: string): number => fields.push((fields.pop() ?? "") + text);
    for (const part of word) {
      if ("text" in part) append(part.text);
      else if (part.quoted && part.variable === "@") {
        for (const [position, field] of this.positional.entries()) {
          if (position > 0) fields.push(null);
          append(field);
        }
      } else if (part.quoted) append(this.get(part.variable));
      else {
        for (const [position, field] of this.get(part.variable).split(/\s+/).entries()) {
          if (position > 0) fields.push(null);
          if (field !== "") append(field);
        }
      }
    }
    return fields.filter((field) => field !== null);
  }
}
