// Runs the grammar in the engine that VS Code highlights with.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { Registry, parseRawGrammar } from "vscode-textmate";

const GRAMMAR = "syntaxes/mast.tmLanguage.json";

async function scopes(line: string): Promise<Map<string, string | undefined>> {
  await loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new Registry({
    onigLib: Promise.resolve({ createOnigScanner, createOnigString }),
    loadGrammar: async () => parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
  });
  const tokens = (await registry.loadGrammar("source.mast"))?.tokenizeLine(line, null).tokens ?? [];
  return new Map(tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]));
}

test("each kind of token has its scope", async () => {
  const found = await scopes(`@use std def go if' undef = if Leaf then 'a' (+)[0.5] "x--y" -- end`);
  for (const [token, scope] of [
    ["@use", "keyword.control.directive"],
    ["def", "storage.type"],
    ["go", "entity.name.function"],
    ["if'", "variable.other"],
    ["undef", "variable.other"],
    ["if", "keyword.control"],
    ["Leaf", "entity.name.type"],
    ["'a'", "string.quoted.single"],
    ["(+)", "support.function.chance"],
    ["0.5", "constant.numeric"],
    ["x--y", "string.quoted.double"],
    ["-- end", "comment.line.double-dash"],
  ]) {
    assert.equal(found.get(token), `${scope}.mast`, token);
  }
});
