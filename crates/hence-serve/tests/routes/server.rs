//! A server on a knowledge base in a temporary folder, and a client that can also send bad requests.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use hence::Kb;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const BIRDS: &str = "\
bird(X), ~grounded(X) => flies(X).
swallow(X) => bird(X).
penguin(X) => bird(X), grounded(X).
swallow(pip).
penguin(waddles).
";

/// Only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Server {
    folder: TempDir,
    /// `127.0.0.1:port`
    pub host: String,
    /// `/token/`
    pub root: String,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    pub fn read(mut stream: TcpStream) -> Response {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Response { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|_| panic!("not JSON: {}", self.body))
    }
}

impl Server {
    pub fn on(text: &str) -> Server {
        Server::with(&[("kb.pl", text)], |_| ())
    }

    /// Writes the files, and loads the first.
    pub fn with(files: &[(&str, &str)], set_up: impl FnOnce(&mut Kb)) -> Server {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let mut kb = Kb::new();
        kb.load_file(folder.path().join(files[0].0)).unwrap();
        set_up(&mut kb);
        let (sender, urls) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            hence_serve::serve(kb, 0, |url| sender.send(url.to_owned()).map_err(std::io::Error::other))
        });
        let url = urls.recv().unwrap();
        let (host, path) = url.strip_prefix("http://").unwrap().split_once('/').unwrap();
        Server { folder, host: host.into(), root: format!("/{path}") }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn at(&self, name: &str, line: u32) -> String {
        format!("{}:{line}", self.path(name).display())
    }

    /// Sends a request with exactly these headers, and does not wait.
    pub fn send(&self, method: &str, path: &str, headers: &[String], body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        let length = body.len();
        let request = format!(
            "{method} {path} HTTP/1.1\r\n{headers}Content-Length: {length}\r\nConnection: close\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// Sends a proper request for a path under the root.
    pub fn begin(&self, method: &str, path: &str, body: &str) -> TcpStream {
        self.send(method, &format!("{}{path}", self.root), &[format!("Host: {}", self.host)], body)
    }

    pub fn request(&self, method: &str, path: &str, body: &str) -> Response {
        Response::read(self.begin(method, path, body))
    }

    pub fn get(&self, route: &str) -> Value {
        self.request("GET", &format!("api/{route}"), "").json()
    }

    fn post_expecting(&self, status: u16, route: &str, body: Value) -> Value {
        let response = self.request("POST", &format!("api/{route}"), &body.to_string());
        assert_eq!(response.status, status, "{route} {body}: {}", response.body);
        response.json()
    }

    pub fn post(&self, route: &str, body: Value) -> Value {
        self.post_expecting(200, route, body)
    }

    /// The error of a request that must fail with this status.
    pub fn error(&self, status: u16, route: &str, body: Value) -> Value {
        self.post_expecting(status, route, body)["error"].take()
    }

    pub fn facts(&self, pattern: &str) -> Vec<String> {
        column(&self.post("facts", json!({ "pattern": pattern }))["facts"], "fact")
    }

    /// Asks until the reply is as wanted.
    pub fn wait_for(&self, route: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let start = Instant::now();
        loop {
            let reply = self.get(route);
            if is_wanted(&reply) {
                return reply;
            }
            assert!(start.elapsed() < PATIENCE, "{route} stays at {reply}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

/// One text of each object in an array.
pub fn column(objects: &Value, key: &str) -> Vec<String> {
    objects.as_array().unwrap().iter().map(|object| object[key].as_str().unwrap().to_owned()).collect()
}

#[track_caller]
pub fn assert_mentions(text: &Value, part: &str) {
    assert!(text.as_str().unwrap().contains(part), "{text} does not mention {part}");
}
