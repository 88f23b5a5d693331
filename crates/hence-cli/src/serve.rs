//! `hence serve`: the explorer.

use hence::{Code, Kb};

use crate::Status;
use crate::args::ServeArgs;
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::load::load_aside;

pub fn serve(args: &ServeArgs, kb: &mut Kb, console: &mut Console) -> Result<Status, Stop> {
    load_aside(kb, &args.options, console)?;
    let announce = |url: &str| {
        if console.is_json() { console.object()?.field("url", url)?.end() } else { console.line(url) }?;
        console.flush()
    };
    hence_serve::serve(std::mem::take(kb), args.port, announce)
        .map_err(|error| Failure::new(Code::Io, error))?;
    Ok(Status::Done)
}
