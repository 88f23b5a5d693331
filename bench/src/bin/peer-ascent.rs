//! `peer-ascent DIR NAME`: the closure, compiled by Ascent, on one thread.

use anyhow::{Result, bail};
use ascent::ascent_run;
use hence_bench::Input;

/// Prints the counts and exits, so that freeing the relations is not timed.
fn finish(counts: &[(&str, usize)]) -> ! {
    for (predicate, count) in counts {
        println!("{predicate} {count}");
    }
    std::process::exit(0)
}

#[allow(clippy::just_underscores_and_digits, reason = "Ascent names each wildcard so")]
fn main() -> Result<()> {
    let mut input = Input::from_args()?;
    match input.name.clone().as_str() {
        "reach" => {
            let db = ascent_run! {
                relation edge(u32, u32) = input.take("edge");
                relation path(u32, u32);
                path(x, y) <-- edge(x, y);
                path(x, z) <-- path(x, y), edge(y, z);
            };
            finish(&[("path/2", db.path.len())])
        }
        "generation" => {
            let db = ascent_run! {
                relation parent(u32, u32) = input.take("parent");
                relation same(u32, u32);
                same(x, y) <-- parent(p, x), parent(p, y), if x != y;
                same(x, y) <-- same(a, b), parent(a, x), parent(b, y);
            };
            finish(&[("same/2", db.same.len())])
        }
        "pointers" => {
            let db = ascent_run! {
                relation address(u32, u32) = input.take("address");
                relation assign(u32, u32) = input.take("assign");
                relation load(u32, u32) = input.take("load");
                relation store(u32, u32) = input.take("store");
                relation points(u32, u32);
                points(y, x) <-- address(y, x);
                points(y, x) <-- assign(y, z), points(z, x);
                points(y, v) <-- load(y, x), points(x, z), points(z, v);
                points(z, v) <-- store(y, x), points(y, z), points(x, v);
            };
            finish(&[("points/2", db.points.len())])
        }
        "access" => {
            let db = ascent_run! {
                relation joined(u32, u32) = input.take("joined");
                relation subgroup(u32, u32) = input.take("subgroup");
                relation inside(u32, u32) = input.take("inside");
                relation grant(u32, u32) = input.take("grant");
                relation deny(u32, u32) = input.take("deny");
                relation belongs(u32, u32);
                relation granted(u32, u32);
                relation denied(u32, u32);
                relation reads(u32, u32);
                belongs(u, g) <-- joined(u, g);
                belongs(u, h) <-- belongs(u, g), subgroup(g, h);
                granted(g, f) <-- grant(g, f);
                granted(g, f) <-- granted(g, p), inside(f, p);
                denied(u, f) <-- deny(g, f), belongs(u, g);
                reads(u, f) <-- belongs(u, g), granted(g, f), !denied(u, f);
            };
            finish(&[
                ("belongs/2", db.belongs.len()),
                ("granted/2", db.granted.len()),
                ("denied/2", db.denied.len()),
                ("reads/2", db.reads.len()),
            ])
        }
        "debian" => {
            let db = ascent_run! {
                relation package(u32, u32) = input.take("package");
                relation depends(u32, u32) = input.take("depends");
                relation needs(u32, u32);
                relation circular(u32);
                relation wanted(u32);
                relation leaf(u32);
                needs(p, q) <-- depends(p, q);
                needs(p, r) <-- needs(p, q), depends(q, r);
                circular(p) <-- needs(p, q), if p == q;
                wanted(q) <-- depends(_, q);
                leaf(p) <-- package(p, _), !wanted(p);
            };
            finish(&[
                ("needs/2", db.needs.len()),
                ("circular/1", db.circular.len()),
                ("wanted/1", db.wanted.len()),
                ("leaf/1", db.leaf.len()),
            ])
        }
        other => bail!("no program for {other}"),
    }
}
