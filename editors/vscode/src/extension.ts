import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command = workspace.getConfiguration("mast").get("prover", "mast-prove");
  const documentSelector = [{ language: "mast" }];
  client = new LanguageClient("mast", "MAST", { command, args: ["--lsp"] }, { documentSelector });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
