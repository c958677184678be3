//! The life of the server, bad messages, cancellation, and positions.

use serde_json::{Value, json};

use super::editor::{Editor, capabilities};
use super::project::{member, project};

fn code(response: &Value) -> i64 {
    response["error"]["code"].as_i64().unwrap_or_else(|| panic!("{response} is no error"))
}

#[test]
fn the_server_works_between_initialize_and_shutdown() {
    let sandbox = project();
    let mut editor = Editor::spawn(&sandbox, &["lsp", "--stdio"]);
    assert_eq!(code(&editor.response_to("workspace/symbol", json!({ "query": "" }))), -32002);
    assert_eq!(code(&editor.response_to("initialize", json!([]))), -32602);
    editor.initialize(&[""], capabilities());
    assert_eq!(code(&editor.response_to("initialize", json!({ "capabilities": {} }))), -32600);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(code(&editor.response_to("workspace/symbol", json!({ "query": "" }))), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn without_shutdown_the_exit_code_is_one() {
    let sandbox = project();
    let [mut told, mut left] = [(); 2].map(|()| Editor::start(&sandbox));
    told.notify("exit", Value::Null);
    drop(left.server.stdin.take());
    assert_eq!([&mut told, &mut left].map(|editor| editor.server.wait().unwrap().code()), [Some(1); 2]);
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    for (bytes, id, expected) in [
        (Editor::framed("{\"id\": 7,"), Value::Null, -32700),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".to_vec(), Value::Null, -32700),
        (b"Content-Type: text\r\n\r\n".to_vec(), Value::Null, -32700),
        (b"Content-Length: 99999999999999\r\n\r\n".to_vec(), Value::Null, -32700),
        (Editor::framed("[]"), Value::Null, -32600),
        (Editor::framed(r#"{"id": 7, "method": 1}"#), json!(7), -32600),
        (Editor::framed(r#"{"id": "a", "method": "unknown"}"#), json!("a"), -32601),
        (Editor::framed(r#"{"id": 8, "method": "textDocument/hover", "params": {"position": 1}}"#), json!(8), -32602),
    ] {
        editor.send_bytes(&bytes);
        let response = editor.next_response();
        assert_eq!((&response["id"], code(&response)), (&id, expected));
    }
    editor.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    editor.notify("$/unknown", Value::Null);
    let nowhere =
        json!({ "textDocument": { "uri": editor.uri("P/No.mo") }, "position": { "line": 9, "character": 9 } });
    assert_eq!(editor.request("textDocument/hover", nowhere), Value::Null);
    editor.open_with("P/M.mo", &member("M", "  Gone g;"));
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Gone"]);
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build can be told to panic")]
fn a_panic_costs_one_request_and_no_unsaved_text() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    editor.open_with("P/M.mo", &member("M", "  Real x;"));
    assert_eq!(code(&editor.response_to("moconv/panic", Value::Null)), -32603);
    editor.replace("P/M.mo", "Real", "Gone");
    assert_eq!(editor.diagnostics("P/M.mo"), ["unresolved-name at Gone"]);
}

#[test]
fn a_cancelled_request_gets_that_error_and_others_get_their_answers() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    // The server is busy with this file while the next messages are read.
    editor.open_with("P/M.mo", &member("M", &String::from_iter((0..20_000).map(|it| format!("Lib.Tank t{it};\n")))));
    let search = |id: &str| json!({ "id": id, "method": "workspace/symbol", "params": { "query": "t19999" } });
    let cancel = |id: &str| json!({ "method": "$/cancelRequest", "params": { "id": id } });
    let messages = [search("a"), cancel("a"), cancel("unknown"), search("b")];
    editor.send_bytes(&messages.map(|message| Editor::framed(&message.to_string())).concat());
    assert_eq!(code(&editor.next_response()), -32800);
    assert_eq!(editor.next_response()["result"][0]["name"], "t19999");
}

#[test]
fn positions_count_utf16_unless_the_editor_offers_utf8() {
    let sandbox = project();
    for (offered, column) in [(json!([]), 23), (json!(["utf-32"]), 23), (json!(["utf-16", "utf-8"]), 28)] {
        let mut editor = Editor::with(&sandbox, &[""], json!({ "general": { "positionEncodings": offered } }));
        editor.open_with(
            "M.mo",
            "\u{feff}model M \"ä𝜋\" Real x; Gone g;\r\n  /* 𝜋 */ Real y = x;\r  Real z = y;\nend M;",
        );
        editor.synchronize();
        assert_eq!(editor.published["M.mo"][0]["range"]["start"], json!({ "line": 0, "character": column }));
        editor.replace("M.mo", "Gone g", "Real '𝜋'");
        editor.replace("M.mo", "= x", "= '𝜋' + u");
        editor.replace("M.mo", "= y", "= w");
        assert_eq!(editor.diagnostics("M.mo"), ["unresolved-name at u", "unresolved-name at w"]);
    }
}

#[test]
fn half_a_character_takes_one_code_unit() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    let item =
        json!({ "uri": editor.uri("M.mo"), "languageId": "", "version": 1, "text": "model M /*@*/ Gone g; end M;" });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": item } });
    editor.send_bytes(&Editor::framed(&open.to_string().replace("/*@", r"/*\ud83d\ud83d\ude00\\ud83d")));
    editor.synchronize();
    assert_eq!(editor.published["M.mo"][0]["range"]["start"]["character"], 22);
}

#[test]
fn the_changes_of_one_notification_apply_in_order() {
    let sandbox = project();
    let mut editor = Editor::start(&sandbox);
    editor.open_with("M.mo", "");
    let insert = |line: u32, character: u32, text: &str| {
        let at = json!({ "line": line, "character": character });
        json!({ "range": { "start": at, "end": at }, "text": text })
    };
    let changes =
        json!([{ "text": "model M\n" }, insert(0, 99, "\nReal x = ;"), insert(1, 9, "y"), insert(99, 0, "end M;")]);
    let document = json!({ "uri": editor.uri("M.mo"), "version": 2 });
    editor.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    editor.synchronize();
    let found = Vec::from_iter(editor.published["M.mo"].iter().map(|it| it["range"]["start"].clone()));
    assert_eq!(found, [json!({ "line": 1, "character": 9 })]);
}

#[test]
fn a_closed_file_in_latin1_with_crlf_gives_right_positions() {
    for encodings in [["utf-16"], ["utf-8"]] {
        let sandbox = project();
        sandbox.write("P/Old.mo", b"within P;\r\nmodel Old \"Gr\xf6\xdfe\"\r\n  /* \xb0C \xe4\xf6 */ Real temp = 1, b = temp;\r\nend Old;\r\n");
        sandbox.write("P/M.mo", member("M", "  Old old(temp=2);"));
        let mut offer = capabilities();
        offer["general"] = json!({ "positionEncodings": encodings });
        let mut editor = Editor::with(&sandbox, &[""], offer);
        let mut params = editor.at("P/M.mo", "|temp");
        let definition = editor.request("textDocument/definition", params.clone());
        assert_eq!(editor.show(&definition), "P/Old.mo:3 temp");

        params["newName"] = "T".into();
        let edit = editor.request("textDocument/rename", params);
        editor.apply(&edit);
        assert_eq!(
            editor.text("P/Old.mo"),
            "within P;\r\nmodel Old \"Größe\"\r\n  /* °C äö */ Real T = 1, b = T;\r\nend Old;\r\n"
        );
    }
}
