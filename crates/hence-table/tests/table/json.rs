use hence_table::{Format, Options};

use crate::{check, options, read};

#[track_caller]
fn both(text: &str, rows: &str, said: &[&str]) {
    for options in [options(Format::Json), options(Format::Jsonl), Options::default()] {
        check(text, &options, rows, said);
    }
}

#[test]
fn arrays_and_lines_give_the_same_rows() {
    for text in [
        r#"[{"a": "x", "b": 1}, {"b": 2.5, "a": "\u00e9"}]"#,
        "{\"a\":\"x\",\"b\":1}\r\n\r\n{\"a\":\"é\",\"b\":25e-1}",
        "{\"a\":\"x\",\"b\":1}\r{\n \"a\":\"é\",\n \"b\":2.5\n}\n",
        "[\"x\",1]\n[\"é\",2.5]\n",
    ] {
        both(text, "[x,1] [é,2.5]", &[]);
    }
    check("[[1,2],[3,4]]", &options(Format::Json), "[1,2] [3,4]", &[]);
    check("[\"a\", 1]", &options(Format::Json), "[a] [1]", &[]);
    check("[\"a\", 1]", &options(Format::Jsonl), "[a,1]", &[]);
}

#[test]
fn values_keep_their_kind_and_every_digit() {
    let text = r#"[{"a":null,"b":true,"c":123456789012345678901234567890,"d":[1,["f(X)"]],"e":{"k":1.0},"f":"007"}]"#;
    both(text, "[null,true,123456789012345678901234567890,[1,['f(X)']],json([k=1.0]),'007']", &[]);
    both(r#"[{"a":"61"}]"#, "['61']", &["without quotes"]);
    both(r#"[{"a":1e999}]"#, "refused", &["range"]);
    both(&format!("[{{\"a\":{}{}}}]", "[".repeat(50_000), "]".repeat(50_000)), "refused", &["nested"]);
}

#[test]
fn rows_are_numbered_by_line_unless_they_share_one() {
    let numbers =
        |text| read(text, &options(Format::Json)).unwrap().0.iter().map(|row| row.0).collect::<Vec<_>>();
    assert_eq!(numbers("[\n1,\n\n2]"), [2, 4]);
    assert_eq!(numbers("[7, 8, 9]\n"), [1, 2, 3]);
}

#[test]
fn rows_that_differ_are_refused_unless_columns_are_picked() {
    let text = "{\"a\":1}\n{\"a\":2,\"b\":3}\n";
    both(text, "refused", &["2: row 2: the first row has no key `b`", "--columns"]);
    check(
        text,
        &Options { columns: vec!["b".into(), "a".into()], ..Options::default() },
        "[null,1] [3,2]",
        &[],
    );
    both("{\"a\":1,\"b\":1}\n{\"a\":2}\n", "refused", &["row 2: the key `b` is missing"]);
    both("[{\"a\":1,\"a\":2}]", "refused", &["twice"]);
    both("[1,2]\n[3]\n", "refused", &["row 2: it has 1 value"]);
    both("[1]\n{\"a\":1}\n", "refused", &["row 2: this is an object"]);
}

#[test]
fn what_is_not_json_is_refused_with_its_cause() {
    both("[{\"a\":1},\n]", "refused", &["2: ", "comma"]);
    both("{\"a\":1}\n// é\n", "refused", &["2: ", "no comments"]);
    both("{\"a\":1}\n{\"a\":NaN}", "refused", &["2: ", "no NaN"]);
    both("{\"a\":1}\n{\"a\":", "refused", &["2: ", "cut short"]);
    check("{\"rows\":[1]}", &options(Format::Json), "refused", &["expected an array"]);
}
