//! A snapshot of the public API, read from the source so that it needs no particular toolchain.
//!
//! A released line may be added to, but never changed or removed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::{Attribute, Fields, ImplItem, Item, Type, UseTree, Visibility, parse_quote};

/// The items of every source file at or below a path.
fn items_below(path: &Path) -> Vec<Item> {
    if path.is_file() {
        let is_rust = path.extension().is_some_and(|extension| extension == "rs");
        return if is_rust {
            syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap().items
        } else {
            Vec::new()
        };
    }
    fs::read_dir(path).unwrap().flat_map(|entry| items_below(&entry.unwrap().path())).collect()
}

fn is_shown(visibility: &Visibility, attributes: &[Attribute]) -> bool {
    matches!(visibility, Visibility::Public(_)) && !is_hidden(attributes)
}

fn is_hidden(attributes: &[Attribute]) -> bool {
    attributes.contains(&parse_quote!(#[doc(hidden)]))
}

fn names(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => names(&path.tree),
        UseTree::Group(group) => group.items.iter().flat_map(names).collect(),
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(_) | UseTree::Glob(_) => panic!("export each item by its own name"),
    }
}

/// Drops the attributes that promise nothing.
fn strip(attributes: &mut Vec<Attribute>) {
    attributes
        .retain(|attribute| ["derive", "non_exhaustive"].iter().any(|kept| attribute.path().is_ident(kept)));
}

fn name_of(subject: &Type) -> Option<String> {
    match subject {
        Type::Path(path) => Some(path.path.segments.last()?.ident.to_string()),
        Type::Reference(reference) => name_of(&reference.elem),
        _ => None,
    }
}

/// The type that an item is about, and each part of it that users can see.
fn visible(item: Item) -> Option<(String, Vec<Item>)> {
    match item {
        Item::Struct(mut item) if is_shown(&item.vis, &item.attrs) => {
            strip(&mut item.attrs);
            let shown = item.fields.iter().filter(|field| is_shown(&field.vis, &field.attrs));
            let (names, types): (Vec<_>, Vec<_>) = shown.map(|field| (&field.ident, &field.ty)).unzip();
            let mut fields: syn::FieldsNamed = parse_quote!({});
            for (name, of_type) in names.into_iter().zip(types) {
                fields.named.push(parse_quote!(pub #name: #of_type));
            }
            if fields.named.len() < item.fields.len() {
                fields.named.push(parse_quote!(private: ()));
            }
            (item.fields, item.semi_token) = (Fields::Named(fields), None);
            Some((item.ident.to_string(), vec![item.into()]))
        }
        Item::Enum(mut item) if is_shown(&item.vis, &item.attrs) => {
            strip(&mut item.attrs);
            for variant in &mut item.variants {
                strip(&mut variant.attrs);
                variant.fields.iter_mut().for_each(|field| strip(&mut field.attrs));
            }
            Some((item.ident.to_string(), vec![item.into()]))
        }
        Item::Type(mut item) if is_shown(&item.vis, &item.attrs) => {
            strip(&mut item.attrs);
            Some((item.ident.to_string(), vec![item.into()]))
        }
        // The conversions from integers.
        Item::Macro(item) if item.ident.is_none() => Some(("Term".into(), vec![item.into()])),
        Item::Impl(mut item) if !is_hidden(&item.attrs) => {
            let (name, members) = (name_of(&item.self_ty)?, std::mem::take(&mut item.items));
            strip(&mut item.attrs);
            if item.trait_.is_some() {
                item.items.extend(members.into_iter().filter(|member| matches!(member, ImplItem::Type(_))));
                return Some((name, vec![item.into()]));
            }
            let alone = |member| match member {
                ImplItem::Fn(method) if is_shown(&method.vis, &method.attrs) => {
                    let signature = method.sig;
                    Some(
                        syn::ItemImpl { items: vec![parse_quote!(pub #signature {})], ..item.clone() }.into(),
                    )
                }
                _ => None,
            };
            Some((name, members.into_iter().filter_map(alone).collect()))
        }
        _ => None,
    }
}

fn on_one_line(item: Item) -> String {
    let text = prettyplease::unparse(&syn::File { shebang: None, attrs: Vec::new(), items: vec![item] });
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    [("( ", "("), (", )", ")"), (", }", " }"), (" {}", ""), ("(mut ", "("), (", mut ", ", ")]
        .iter()
        .fold(line, |line, (from, to)| line.replace(from, to))
}

#[test]
fn the_public_api_is_as_it_was() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let exported = items_below(&source.join("lib.rs")).into_iter().flat_map(|item| match item {
        Item::Use(export) if is_shown(&export.vis, &export.attrs) => names(&export.tree),
        Item::Mod(module) if is_shown(&module.vis, &module.attrs) => panic!("the snapshot covers no modules"),
        _ => Vec::new(),
    });
    let mut api: BTreeMap<String, BTreeSet<String>> = exported.map(|name| (name, BTreeSet::new())).collect();

    // The engine's own types may have the names of public ones.
    let files = fs::read_dir(&source).unwrap().map(|entry| entry.unwrap().path());
    let terms =
        ["term.rs", "order.rs", "write.rs"].map(|file| source.join("../../hence-syntax/src").join(file));
    let outer = files.filter(|file| file.file_stem().is_some_and(|stem| stem != "engine")).chain(terms);
    for (name, parts) in outer.flat_map(|file| items_below(&file)).filter_map(visible) {
        api.entry(name).and_modify(|lines| lines.extend(parts.into_iter().map(on_one_line)));
    }
    assert!(api.values().all(|lines| !lines.is_empty()), "an export was not found: {api:?}");
    let listed =
        api.iter().map(|(name, lines)| lines.iter().fold(name.clone(), |text, line| text + "\n  " + line));
    insta::assert_snapshot!(listed.collect::<Vec<_>>().join("\n"));
}

#[test]
fn what_a_service_holds_can_be_shared_between_threads() {
    fn boxed(value: impl std::fmt::Debug + Send + Sync + 'static) -> Box<dyn std::fmt::Debug + Send + Sync> {
        Box::new(value)
    }
    let mut kb = hence::Kb::new();
    let held = [
        boxed(kb.add("a").unwrap()),
        boxed(kb.add("(").unwrap_err()),
        boxed(kb.query("a").unwrap()),
        boxed(kb.why("a").unwrap()),
        boxed(kb.why_not("b").unwrap()),
        boxed(kb.facts()),
        boxed(kb.monitor()),
        boxed(kb.writer()),
        boxed(kb),
    ];
    assert!(
        std::thread::spawn(move || held.iter().all(|value| !format!("{value:?}").is_empty())).join().unwrap()
    );
}
