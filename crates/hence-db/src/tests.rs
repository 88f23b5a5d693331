use std::fs;
use std::path::PathBuf;

use hence_syntax::{Ops, read_term};

use super::*;
use crate::codec::{decode, encode};

fn read(text: &str) -> Term {
    read_term(text, &Ops::default()).unwrap().term
}

fn records(path: &Path) -> Result<Vec<(Term, Term)>, Error> {
    let mut records = Vec::new();
    Db::open(path, |key, value| (records.push((key, value)), true).1)?;
    records.sort();
    Ok(records)
}

/// A database of 300 records that three commits wrote, and a copy of it as a crash would leave it.
fn filled(folder: &Path) -> [PathBuf; 2] {
    let (path, crashed) = (folder.join("kb.db"), folder.join("crashed.db"));
    let mut db = Db::open(&path, |_, _| true).unwrap();
    for round in 0..3 {
        let mut batch = Batch::default();
        (0..100).for_each(|key| batch.set(&Term::Int(round * 100 + key), Some(&read("some(value)"))));
        db.write(batch).unwrap();
    }
    fs::copy(&path, &crashed).unwrap();
    [path, crashed]
}

#[test]
fn terms_come_back_as_they_were() {
    let term = read(
        "f(X,Y,X,-1,0,9223372036854775807,-9223372036854775808,-99999999999999999999,-0.0,1.5,'é',\"é\",[g(a),g(a)|g(b)])",
    );
    let bytes = encode(&term);
    assert_eq!(decode(&bytes).unwrap().to_string(), term.to_string());
    assert!((0..bytes.len()).all(|end| decode(&bytes[..end]).is_none_or(|part| part != term)));
}

#[test]
fn equal_terms_give_equal_bytes_however_they_share() {
    let part = read("g(h(a),h(a))");
    assert_eq!(
        encode(&Term::compound("f", [part.clone(), part])),
        encode(&read("f(g(h(a),h(a)),g(h(a),h(a)))"))
    );
}

#[test]
fn deep_and_much_shared_terms_stay_small() {
    let doubled = (0..100_000).fold(Term::atom("a"), |inner, _| Term::compound("f", [inner.clone(), inner]));
    let bytes = encode(&doubled);
    assert!(bytes.len() < 1_000_000);
    assert!(encode(&decode(&bytes).unwrap()) == bytes);
}

#[test]
fn the_last_change_to_a_key_counts() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut batch) = (folder.path().join("kb.db"), Batch::default());
    for (key, value) in [("a", Some("1")), ("b", None), ("a", None), ("b", Some("2"))] {
        batch.set(&read(key), value.map(read).as_ref());
    }
    Db::open(&path, |_, _| true).unwrap().write(batch).unwrap();
    assert_eq!(records(&path).unwrap(), [(read("b"), read("2"))]);
}

#[test]
fn a_database_has_one_user() {
    let folder = tempfile::tempdir().unwrap();
    let [path, _] = filled(folder.path());
    let first = Db::open(&path, |_, _| true).unwrap();
    assert!(matches!(records(&path), Err(Error::InUse)));
    drop(first);
    assert_eq!(records(&path).unwrap().len(), 300);
}

#[test]
fn other_files_are_refused_and_left_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let [text, other, newer] = ["text", "other", "newer"].map(|name| folder.path().join(name));
    fs::write(&text, "parent(ann, bob).\n".repeat(1000)).unwrap();
    drop(Database::create(&other).unwrap());
    let transaction = Database::create(&newer).unwrap().begin_write().unwrap();
    transaction.open_table(HEADER).unwrap().insert("version", VERSION + 1).unwrap();
    transaction.commit().unwrap();
    for (path, expected) in
        [(text, "not a Hence database"), (other, "not a Hence database"), (newer, "version 2")]
    {
        let before = fs::read(&path).unwrap();
        assert!(records(&path).unwrap_err().to_string().contains(expected));
        assert!(fs::read(&path).unwrap() == before);
    }
}

#[test]
fn damage_is_reported_or_does_not_matter() {
    let folder = tempfile::tempdir().unwrap();
    let damaged = folder.path().join("damaged.db");
    for path in filled(folder.path()) {
        let (whole, expected, mut refused) = (fs::read(&path).unwrap(), records(&path).unwrap(), 0);
        assert_eq!(expected.len(), 300);
        let places = (0..320).chain((320..whole.len()).filter(|&at| whole[at] != 0).step_by(997));
        let flipped = places.flat_map(|at| [(at, 0x01), (at, 0xFF)]).step_by(3).map(|(at, bits)| {
            let mut bytes = whole.clone();
            bytes[at] ^= bits;
            (at, bytes)
        });
        let cut =
            [1, 9, 100, 4096, 8192, whole.len() / 2, whole.len() - 1].map(|end| (end, whole[..end].to_vec()));
        for (at, bytes) in flipped.chain(cut) {
            fs::write(&damaged, &bytes).unwrap();
            match records(&damaged) {
                // This bit chooses between the last two commits. After a crash either is plausible.
                Ok(found) if at == 9 && path.ends_with("crashed.db") && found == expected[..200] => {}
                Ok(found) => assert!(found == expected, "damage at {at} of {path:?} was misread"),
                Err(Error::Damaged(_) | Error::Foreign) => refused += 1,
                Err(other) => panic!("damage at {at} of {path:?}: {other}"),
            }
            assert!(fs::read(&damaged).unwrap() == bytes);
        }
        assert!(refused > 50);
    }
}

#[test]
fn a_file_whose_making_was_cut_short_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kb.db");
    fs::write(&path, [backend::UNFINISHED, &[7; 10_000]].concat()).unwrap();
    assert_eq!(records(&path).unwrap(), []);
}
