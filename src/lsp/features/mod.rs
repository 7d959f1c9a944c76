//! The answers to the editor's requests.

mod completion;
mod context;
mod edits;
mod hover;
mod navigation;
mod outline;
mod rename;
mod signature;
mod view;

use super::workspace::Workspace;
use lsp_server::ErrorCode;
use lsp_types::request::*;
use serde_json::{Value, json};

type Answer = Result<Value, (ErrorCode, String)>;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL},
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": {"prepareProvider": true},
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "completionProvider": {"triggerCharacters": ["."]},
        "signatureHelpProvider": {"triggerCharacters": ["(", "[", ","]},
        "semanticTokensProvider": {
            "legend": {"tokenTypes": outline::TOKEN_TYPES, "tokenModifiers": outline::TOKEN_MODIFIERS},
            "full": true,
        },
        "inlayHintProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "documentFormattingProvider": true,
    })
}

pub fn answer(workspace: &Workspace, method: &str, params: Value) -> Answer {
    let call = Call { workspace, params };
    match method {
        HoverRequest::METHOD => call.answer::<HoverRequest>(hover::hover),
        GotoDefinition::METHOD => call.answer::<GotoDefinition>(navigation::definition),
        References::METHOD => call.answer::<References>(navigation::references),
        DocumentHighlightRequest::METHOD => call.answer::<DocumentHighlightRequest>(navigation::highlights),
        PrepareRenameRequest::METHOD => call.attempt::<PrepareRenameRequest>(rename::prepare),
        Rename::METHOD => call.attempt::<Rename>(rename::rename),
        DocumentSymbolRequest::METHOD => call.answer::<DocumentSymbolRequest>(outline::document_symbols),
        WorkspaceSymbolRequest::METHOD => call.answer::<WorkspaceSymbolRequest>(outline::workspace_symbols),
        SemanticTokensFullRequest::METHOD => call.answer::<SemanticTokensFullRequest>(outline::semantic_tokens),
        InlayHintRequest::METHOD => call.answer::<InlayHintRequest>(outline::inlay_hints),
        Completion::METHOD => call.answer::<Completion>(completion::complete),
        SignatureHelpRequest::METHOD => call.answer::<SignatureHelpRequest>(signature::help),
        CodeActionRequest::METHOD => call.answer::<CodeActionRequest>(edits::quick_fixes),
        Formatting::METHOD => call.answer::<Formatting>(edits::formatting),
        _ => Err((ErrorCode::MethodNotFound, format!("slpc does not answer `{method}`"))),
    }
}

struct Call<'a> {
    workspace: &'a Workspace,
    params: Value,
}

impl Call<'_> {
    fn answer<Kind: Request>(self, feature: fn(&Workspace, Kind::Params) -> Kind::Result) -> Answer {
        self.attempt::<Kind>(|workspace, params| Ok(feature(workspace, params)))
    }

    /// For a feature that can refuse, with a reason for the user.
    fn attempt<Kind: Request>(
        self,
        feature: impl Fn(&Workspace, Kind::Params) -> Result<Kind::Result, String>,
    ) -> Answer {
        let params = serde_json::from_value(self.params).map_err(|it| (ErrorCode::InvalidParams, it.to_string()))?;
        feature(self.workspace, params).map(|result| json!(result)).map_err(|reason| (ErrorCode::RequestFailed, reason))
    }
}
