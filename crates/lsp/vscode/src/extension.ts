// Starts `moconv lsp`. All features come from that server.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const output = window.createOutputChannel("moconv", { log: true });

  async function restart(): Promise<void> {
    await deactivate();
    const settings = workspace.getConfiguration("moconv");
    const command = settings.get("path", "moconv");
    const libraries = settings.get<string[]>("libraryPaths", []).flatMap((path) => ["-L", path]);
    const documentSelector = [
      { scheme: "file", language: "modelica" },
      { scheme: "untitled", language: "modelica" },
      { scheme: "file", pattern: "**/package.order" },
    ];
    const server = { command, args: ["lsp", ...libraries] };
    const initializationOptions = { previewConversion: true };
    client = new LanguageClient("moconv", server, { documentSelector, initializationOptions, outputChannel: output });
    try {
      await client.start();
    } catch {
      void window.showErrorMessage(`Cannot start "${command}". Install moconv, or set "moconv.path".`);
    }
  }

  context.subscriptions.push(
    output,
    commands.registerCommand("moconv.restart", restart),
    commands.registerCommand("moconv.convertCurrentPackage", convertCurrentPackage),
    workspace.onDidChangeConfiguration(async (event) => {
      if (event.affectsConfiguration("moconv.path") || event.affectsConfiguration("moconv.libraryPaths")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.dispose();
  }
  client = undefined;
}

async function convertCurrentPackage(): Promise<void> {
  const document = window.activeTextEditor?.document;
  await commands.executeCommand("moconv.convertPackage", ...(document ? [document.uri.toString()] : []));
}
