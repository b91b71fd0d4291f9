//! Neovim, run headless with the set-up that the manual gives.

use crate::{BUSHY, WALK};
use mast_tests::{Ran, Scratch, binary, root, tool};
use serde_json::{Value, json};
use std::{env, fs};

/// Line 3 of the buffer is `def grow`, and line 7 is `def main`.
const SESSION: &str = r#"
local function ask(method, line, character)
  local position = { line = line - 1, character = character }
  local answers = vim.lsp.buf_request_sync(0, "textDocument/" .. method, {
    textDocument = { uri = vim.uri_from_bufnr(0) }, position = position,
    range = { start = position, ["end"] = position }, context = { diagnostics = {} },
  }, 300000)
  return select(2, next(answers)).result
end
local function await(count)
  assert(vim.wait(300000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics")
  return vim.diagnostic.get(0)[1]
end
local function session()
  local seen = { message = await(1).message, groups = {} }
  for _, word in ipairs({ "@use", '"walk', "def", "main", "'a'", "(+)", "if'", "10", "Leaf", "-- " }) do
    local at = vim.fn.searchpos("\\V" .. word, "nw")
    table.insert(seen.groups, vim.fn.synIDattr(vim.fn.synID(at[1], at[2], 1), "name"))
  end
  seen.definition = ask("definition", 7, 16).uri:match("[^/]*$")
  seen.completions = #ask("completion", 7, 16).items
  vim.lsp.util.apply_workspace_edit(ask("codeAction", 4, 4)[1].edit, "utf-16")
  await(0)
  seen.hover = ask("hover", 3, 5).contents.value
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { "def 𝑥 = absent" })
  seen.byte = await(1).col
  return seen
end
local ok, seen = pcall(session)
io.stdout:write(vim.json.encode(seen))
vim.cmd(ok and "qall!" or "cquit")
"#;

#[test]
fn neovim_highlights_shows_and_mends() {
    let Some(mut neovim) = tool("nvim") else { return };
    let manual = fs::read_to_string(root().join("docs/editors.md")).unwrap();
    let set_up = manual.split("```lua").nth(1).unwrap().split("```").next().unwrap();
    let scratch = Scratch::with("init.lua", set_up.replace("MAST", root().to_str().unwrap()));
    scratch.write("session.lua", SESSION);
    scratch.write("walk.mast", WALK);
    scratch.write(
        "a.mast",
        format!("@use \"walk.mast\"\n{BUSHY}def main if' = walk 'a' (+) 10 -- end"),
    );
    let commands = binary("mast-prove").parent().unwrap().to_owned();
    neovim.env_clear().env("HOME", scratch.path("")).current_dir(scratch.path(""));
    neovim.env("PATH", format!("{}:{}", commands.display(), env::var("PATH").unwrap()));
    neovim.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "a.mast",
        "-S",
        "session.lua",
    ]);
    let seen: Value = Ran::from(neovim.output().unwrap()).exits(0).json().remove(0);

    let groups =
        "Directive String Definition Name Character Chance - Number Type Comment".split(' ');
    let group = |name| if name == "-" { String::new() } else { format!("mast{name}") };
    assert_eq!(seen["groups"], json!(groups.map(group).collect::<Vec<_>>()));
    assert!(seen["message"].as_str().unwrap().starts_with("`grow` is not proved"), "{seen}");
    assert!(seen["hover"].as_str().unwrap().contains("**Proved**"), "{seen}");
    assert_eq!(json!([seen["definition"], seen["byte"]]), json!(["walk.mast", "def 𝑥 = ".len()]));
    assert!(seen["completions"].as_u64() > Some(20), "{seen}");
    assert!(!scratch.path("a.mast.cert").exists());
}
