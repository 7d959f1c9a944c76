//! Plays an editor to `slpc lsp`.

use crate::support::Folder;
use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

pub struct Client {
    pub folder: Folder,
    pub capabilities: Value,
    server: Child,
    messages: Receiver<Message>,
    texts: HashMap<String, String>,
    /// The last that was published, by URI.
    published: HashMap<String, Value>,
    count: i32,
}

pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({"line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count()})
}

fn offset(text: &str, wanted: &Value) -> usize {
    (0..=text.len()).find(|&offset| text.is_char_boundary(offset) && position(text, offset) == *wanted).unwrap()
}

pub fn covered<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// The edits must be in order.
pub fn edited(text: &str, edits: &Value) -> String {
    edits.as_array().unwrap().iter().rfold(text.to_owned(), |mut result, edit| {
        let range = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
        result
    })
}

pub fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().into_iter().flatten().map(|item| item[key].as_str().unwrap()).collect()
}

impl Client {
    /// Opens the first of `files`.
    pub fn start(files: &[(&str, &str)]) -> Self {
        Self::with_options(files, Value::Null)
    }

    pub fn with_options(files: &[(&str, &str)], options: Value) -> Self {
        let folder = Folder::with(files);
        let mut command = folder.fast_command(&["lsp"]);
        command.env("XDG_CACHE_HOME", folder.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.stderr(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).ok()?).try_for_each(|it| sender.send(it).ok())
        });
        let (texts, published, capabilities) = Default::default();
        let mut client = Self { folder, capabilities, server, messages, texts, published, count: 0 };
        let params = json!({"capabilities": {}, "rootUri": client.uri(""), "initializationOptions": options});
        client.capabilities = client.request("initialize", params).unwrap()["capabilities"].take();
        client.notify("initialized", json!({}));
        client.open(files[0].0, files[0].1);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.path("").canonicalize().unwrap();
        format!("file://{}/{}", folder.display(), name.replace(' ', "%20").replace('é', "%C3%A9"))
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    #[track_caller]
    fn receive(&mut self) -> Message {
        let message = self.messages.recv_timeout(Duration::from_secs(60));
        let message = message.unwrap_or_else(|error| panic!("{error}; published: {:#?}", self.published));
        if let Message::Notification(Notification { params, .. }) = &message {
            self.published.insert(params["uri"].as_str().unwrap().to_owned(), params.clone());
        }
        message
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.count += 1;
        self.send(Request::new(self.count.into(), method.into(), params));
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result;
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.into(), text.into());
        let document = json!({"uri": self.uri(name), "languageId": "", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn text(&self, name: &str) -> &str {
        &self.texts[name]
    }

    pub fn splice(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) {
        let text = self.texts.get_mut(name).unwrap();
        let range = json!({"start": position(text, bytes.start), "end": position(text, bytes.end)});
        text.replace_range(bytes, new);
        self.count += 1;
        let document = json!({"uri": self.uri(name), "version": self.count});
        let changes = json!([{"range": range, "text": new}]);
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.splice(name, start..start + old.len(), new);
    }

    /// A request with the parameters of every feature, of which each takes its own.
    pub fn ask_at(&mut self, feature: &str, name: &str, offset: usize, new_name: &str) -> Result<Value, ResponseError> {
        let (text, cursor) = (self.text(name), position(self.text(name), offset));
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": cursor,
            "range": {"start": cursor, "end": position(text, text.len())},
            "context": match feature {
                "references" => json!({"includeDeclaration": true}),
                "codeAction" => json!({"diagnostics": []}),
                _ => Value::Null,
            },
            "options": {"tabSize": 4, "insertSpaces": true},
            "newName": new_name,
        });
        self.request(&format!("textDocument/{feature}"), params)
    }

    /// With the cursor where `needle` starts.
    #[track_caller]
    pub fn ask(&mut self, feature: &str, name: &str, needle: &str) -> Value {
        self.ask_at(feature, name, self.text(name).find(needle).unwrap(), "").unwrap()
    }

    /// Waits until the file's diagnostics have these codes, and gives them.
    #[track_caller]
    pub fn expect(&mut self, name: &str, codes: &[&str]) -> Value {
        // The answer comes after all that earlier edits publish at once.
        self.request("workspace/symbol", json!({"query": "?"})).unwrap();
        loop {
            match self.published.get(&self.uri(name)).map(|it| &it["diagnostics"]) {
                Some(diagnostics) if each(diagnostics, "code") == codes => return diagnostics.clone(),
                _ => drop(self.receive()),
            }
        }
    }

    /// Ends the session in order; the server must not have complained of anything.
    pub fn finish(mut self) {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        let output = self.server.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}
