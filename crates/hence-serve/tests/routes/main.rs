//! The routes and their guards, against servers that the tests start on 127.0.0.1.

mod answers;
mod changes;
mod files;
mod guards;
mod server;
mod shapes;
