import { join, posix } from "node:path";
import { type AttributeRule, type AttributeState, parseAttributes } from "../formats/attributes.ts";
import { fromBytes } from "../formats/text.ts";
import { expandHome, userConfigFolder } from "./config.ts";
import { ifSound } from "./errors.ts";
import { readText } from "./files.ts";
import { globMatcher } from "./glob.ts";
import type { Repository } from "./repository.ts";
import { stagedEntries } from "./revision.ts";

interface Rule extends AttributeRule {
  matches(path: string): boolean;
}

const MACRO_PREFIX = "[attr]";

/** The attributes of paths in a work tree, as they are while one request is answered. */
export class Attributes {
  private readonly folders = new Map<string, Rule[]>();
  private readonly macros = new Map<string, AttributeRule["states"]>([["binary", [["text", false]]]]);
  private readonly lowest: Rule[];
  private readonly highest: Rule[];

  constructor(
    private readonly repository: Repository,
    private readonly workTree: string,
  ) {
    const userFile = expandHome(
      repository.config.text("core.attributesfile") ?? join(userConfigFolder(), "attributes"),
    );
    this.lowest = ["/etc/gitattributes", userFile].flatMap((path) =>
      this.compile(
        ifSound(() => readText(path)),
        "",
      ),
    );
    this.highest = this.compile(
      ifSound(() => readText(join(repository.commonDir, "info", "attributes"))),
      "",
    );
  }

  of(path: string): Map<string, AttributeState> {
    const prefixes = ["", ...Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index + 1))];
    const states = new Map<string, AttributeState>();
    const apply = (assigned: AttributeRule["states"], expanded: Set<string>) => {
      for (const [name, state] of assigned) {
        states.set(name, state);
        if (state === true && !expanded.has(name)) apply(this.macros.get(name) ?? [], expanded.add(name));
      }
    };
    for (const rule of [...this.lowest, ...prefixes.flatMap((prefix) => this.rulesIn(prefix)), ...this.highest]) {
      if (rule.matches(path)) apply(rule.states, new Set());
    }
    return states;
  }

  /** Git falls back on the staged `.gitattributes` where the work tree has none. */
  private rulesIn(prefix: string): Rule[] {
    let rules = this.folders.get(prefix);
    if (!rules) {
      const path = `${prefix}.gitattributes`;
      const text = ifSound(() => readText(join(this.workTree, path)) ?? this.stagedText(path));
      rules = this.compile(text, prefix);
      this.folders.set(prefix, rules);
    }
    return rules;
  }

  private stagedText(path: string): string | undefined {
    const [entry] = stagedEntries(this.repository, path);
    const blob = entry && this.repository.objects.read(entry.id);
    return blob && fromBytes(blob.content);
  }

  private compile(text: string | undefined, prefix: string): Rule[] {
    if (!text) return [];
    const ignoreCase = this.repository.config.boolean("core.ignorecase") ?? false;
    return parseAttributes(text).flatMap((rule) => {
      if (rule.pattern.startsWith(MACRO_PREFIX)) {
        if (prefix === "") this.macros.set(rule.pattern.slice(MACRO_PREFIX.length), rule.states);
        return [];
      }
      const matches = globMatcher(rule.pattern.replace(/^\//, ""), ignoreCase);
      const isAnchored = rule.pattern.includes("/");
      return [{ ...rule, matches: (path) => matches(isAnchored ? path.slice(prefix.length) : posix.basename(path)) }];
    });
  }
}
