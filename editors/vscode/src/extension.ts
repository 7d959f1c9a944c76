import * as path from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

function settings(): { program: string; data: string; solveArguments: string[] } {
  const section = vscode.workspace.getConfiguration("slpc");
  return {
    program: section.get("path", "") || "slpc",
    data: section.get("data", ""),
    solveArguments: section.get<string[]>("solveArguments", []),
  };
}

async function restart(): Promise<void> {
  await deactivate();
  const { program, data } = settings();
  const documentSelector = ["slpm", "mps"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient(
    "slpc",
    { command: program, args: ["lsp"] },
    { documentSelector, initializationOptions: { data } },
  );
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot run "${program}". Install slpc, or name it in the setting slpc.path.`);
  }
}

async function solve(clicked?: vscode.Uri): Promise<void> {
  const model = clicked ?? vscode.window.activeTextEditor?.document.uri;
  if (model?.scheme !== "file") {
    void vscode.window.showErrorMessage("Save the model as a file to solve it.");
    return;
  }
  // The model may use other files and tables that have unsaved changes.
  await vscode.workspace.saveAll(false);
  const { program, data, solveArguments } = settings();
  const dataArguments = data && model.fsPath.endsWith(".slpm") ? ["--data", data] : [];
  const execution = new vscode.ProcessExecution(program, ["solve", model.fsPath, ...dataArguments, ...solveArguments], {
    cwd: path.dirname(model.fsPath),
  });
  const scope = vscode.workspace.getWorkspaceFolder(model) ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: "slpc" }, scope, `solve ${path.basename(model.fsPath)}`, "slpc", execution);
  task.presentationOptions = { clear: true };
  await vscode.tasks.executeTask(task);
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(
    vscode.commands.registerCommand("slpc.solve", solve),
    vscode.commands.registerCommand("slpc.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change: vscode.ConfigurationChangeEvent): Promise<void> => {
      if (change.affectsConfiguration("slpc.path") || change.affectsConfiguration("slpc.data")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
