use hence_table::{Format, Header, Options};

use crate::{check, options, read};

#[track_caller]
fn csv(text: &str, rows: &str, said: &[&str]) {
    check(text, &options(Format::Csv), rows, said);
}

#[test]
fn numbers_are_numbers_and_all_else_is_text() {
    for (cell, term) in [
        ("12", "12"),
        (" -3 ", "-3"),
        ("−3", "-3"),
        ("0", "0"),
        ("1.50", "1.5"),
        (".5", "0.5"),
        ("1.5E+03", "1500.0"),
        ("2e3", "2000.0"),
        ("\"61\"", "61"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("123456789012345678901234567890", "123456789012345678901234567890"),
        ("007", "'007'"),
        ("+4420", "'+4420'"),
        ("0x1F", "'0x1F'"),
        ("1_000", "'1_000'"),
        ("0'a", r"'0\'a'"),
        ("1e999", "'1e999'"),
        ("1e-999", "'1e-999'"),
        ("5.", "'5.'"),
        ("1.2.3", "'1.2.3'"),
        ("inf", "inf"),
        ("NaN", "'NaN'"),
        ("f(X)", "'f(X)'"),
        ("Ann  Lee", "'Ann  Lee'"),
        ("'tis", r"'\'tis'"),
        ("'+'", r"'\'+\''"),
        ("'=1", "'=1'"),
        ("5\" disk", "'5\" disk'"),
        ("\"Hi\" there", "'\"Hi\" there'"),
        ("", "''"),
    ] {
        csv(&format!("k,v\nx,{cell}\n"), &format!("[x,{term}]"), &[]);
    }
}

const PEOPLE: &str = "[ann,'Bonn, Ost',1.5] [bob,'a\\nb',2]";

#[test]
fn the_ways_of_saving_give_the_same_rows() {
    for text in [
        "name,town,x\nann,\"Bonn, Ost\",1.5\nbob,\"a\nb\",2",
        "name,town,x\r\nann,\"Bonn, Ost\",1.5\r\nbob,\"a\r\nb\",2\r\n\x1a",
        "name,town,x\rann,\"Bonn, Ost\",1.5\rbob,\"a\rb\",2\r",
        "name,town,x\r\r\nann,\"Bonn, Ost\",1.5\r\r\nbob,\"a\nb\",2\r\r\n",
        "\n,,\nname, town, x\n  \nann, \"Bonn, Ost\" , 1.5\n,,\nbob, \"a\nb\", 2\n\"\",\"\",\"\"\n",
        "name;town;x\nann;Bonn, Ost;1,5\nbob;\"a\nb\";2\n",
        "name;town;x\nann;Bonn, Ost;1.5\nbob;\"a\nb\";2\n",
        "name\ttown\tx\nann\tBonn, Ost\t1.5\nbob\t\"a\nb\"\t2\n",
        "name|town|x\nann|Bonn, Ost|1.5\nbob|\"a\nb\"|2\n",
        "sep=:\nname:town:x\nann:Bonn, Ost:1.5\nbob:\"a\nb\":2\n",
        ",name,town,x,\n,ann,\"Bonn, Ost\",1.5,\n,bob,\"a\nb\",2,\n",
        "name,town,x\nann,\"Bonn, Ost\",1.5,\nbob,\"a\nb\",2,\n",
        "name,town,x,\nann,\"Bonn, Ost\",1.5\nbob,\"a\nb\",2\n",
        "```csv\nname,town,x\nann,\"Bonn, Ost\",1.5\nbob,\"a\nb\",2\n```\n",
    ] {
        csv(text, PEOPLE, &[]);
    }
}

#[test]
fn a_row_is_numbered_by_the_line_it_starts_on() {
    for end in ["\n", "\r\n", "\r"] {
        let text = "sep=,\na,b\n\nx,\"1\n2\"\ny,z\n".replace('\n', end);
        let rows = read(&text, &options(Format::Csv)).unwrap().0;
        assert_eq!(rows.iter().map(|row| row.0).collect::<Vec<_>>(), [4, 6]);
    }
}

#[test]
fn a_title_is_left_out_with_a_warning() {
    for title in
        ["Staff\n", "Staff,,\n,,\n", "Staff, 2024, all, sorted\n\n", "Source:,HR,\nBy:,me,\n\n", "# a, b\n"]
    {
        let text = format!("{title}name,town,x\nann,Bonn,1\nbob,Rome,2\n");
        let row = title.lines().count() as u32 + 1;
        let rows = "[ann,'Bonn',1] [bob,'Rome',2]";
        csv(&text, rows, &[&format!("--header-row {row} confirms")]);
        check(&text, &Options { header: Header::Row(row), ..options(Format::Csv) }, rows, &[]);
    }
    csv("Sales, north\nitem;price\ntea;1,5\njam;2,5\n", "[tea,1.5] [jam,2.5]", &["title"]);
    csv("Sales\nland,2020,2021\nfr,1,2\n", "[fr,1,2]", &["title"]);
    csv(",x\n0,a\n1,b\n", "[0,a] [1,b]", &[]);
}

#[test]
fn a_row_of_the_wrong_width_is_refused() {
    csv("a,b\n1,2\n3\n4,5\n", "refused", &["3: row 3 has 1 cell, but the header has 2"]);
    csv("a,b\nx,\nLee, Ann,\n", "refused", &["row 3 has 3 cells", "double quotes"]);
    csv("name,town\nann,Bonn,x\nbob,Rome,y\n", "refused", &["row 2 has 3 cells"]);
    csv("price\n1,5\n2,5\n", "refused", &["row 2 has 2 cells", "--delimiter"]);
    csv("name\nann\nLee, Ann\n", "refused", &["row 3 has 2 cells"]);
    csv("a,b\nx,\"open\ny,z\n", "refused", &["2: row 2: this quote is not closed"]);
    csv("a,b\nx,\"open\ny,\"z\"\n", "refused", &["2: row 2: this quote is not closed"]);
}

#[test]
fn a_header_that_looks_like_data_is_warned_of() {
    csv("ann,61\nbob,35\n", "[bob,35]", &["looks like data (`61`)", "--no-header"]);
    csv("ann,bob\nbob,cy\n", "[bob,cy]", &["looks like data (`bob`)"]);
    csv("ann,1963\nbob,1989\n", "[bob,1989]", &["looks like data (`1963`)"]);
    let headless = Options { header: Header::Absent, ..options(Format::Csv) };
    check("ann;1,5\nbob;2,5\n", &headless, "[ann,1.5] [bob,2.5]", &[]);
    check("a,b;c\nd,e;f\n", &headless, "[a,'b;c'] [d,'e;f']", &["';' fits as well; --delimiter"]);
}

#[test]
fn points_and_commas_are_not_guessed_in_silence() {
    csv("k;v\na;1.234,5\nb;1.200\nc;1 000\n", "[a,1234.5] [b,1200] [c,1000]", &[]);
    csv("k;v\na;1,250\n", "[a,1.25]", &[]);
    csv("k;v\na;1.250\n", "[a,1.25]", &["--decimal comma"]);
    csv("k;v\n0,5;1.250\n", "refused", &["`1.250` may have", "--decimal"]);
    csv("k;v\n0.5;1,250\n", "refused", &["`1,250` may have", "--decimal"]);
    csv("k;v\n0,5;192.168.100.200\n", "[0.5,'192.168.100.200']", &[]);
    csv("k,v\na,\"1,250\"\n", "[a,'1,250']", &["--decimal point or --decimal comma"]);
    for (mark, rows) in [('.', "[a,1250]"), (',', "[a,1.25]")] {
        check("k,v\na,\"1,250\"\n", &Options { decimal: Some(mark), ..options(Format::Csv) }, rows, &[]);
    }
}

#[test]
fn doubtful_cells_are_kept_and_warned_of() {
    csv("k,v\na,1\nb,n/a\nc,2\n", "[a,1] [b,'n/a'] [c,2]", &["3: `n/a` is read as text"]);
    csv("k,v\na,1\nb,007\nc,2\nd,\n", "[a,1] [b,'007'] [c,2] [d,'']", &[]);
    csv("k,v\na,$5\n", "[a,'$5']", &["2: `$5` in column `v` is read as text"]);
    csv("k,v\na,TRUE\nb,FALSE\n", "[a,'TRUE'] [b,'FALSE']", &["2: `TRUE` keeps its capitals"]);
    csv("k\nO’Neil\n", "['O’Neil']", &["typographic apostrophe"]);
    csv("k,v\na,1\nTotal,1\n", "[a,1] ['Total',1]", &["row 3 looks like a total"]);
    csv("k,v\na,b\nk,v\n", "[a,b] [k,v]", &["row 3 repeats the header"]);
    csv("k\nA\u{a0}B\n", r"['A\xA0\B']", &["no-break space"]);
}

#[test]
fn columns_are_picked_by_name_or_number() {
    let picking = |columns: &[&str]| Options {
        columns: columns.iter().map(|&name| name.into()).collect(),
        ..options(Format::Csv)
    };
    let text = "First Name,age,x,x\nann,61,a,b\n";
    check(text, &picking(&["AGE", "first_name", "4"]), "[61,ann,b]", &[]);
    check(text, &picking(&["town"]), "refused", &["`town`", "`First Name`, `age`"]);
    check(text, &picking(&["x"]), "refused", &["columns 3 and 4"]);
}

#[test]
fn tabs_need_no_quoting() {
    check("a\tb\n\"x\ty\nz\t\"w\" v\n", &options(Format::Tsv), "['\"x',y] [z,'\"w\" v']", &[]);
    check("\"x\"\t1\na,b\t2\n", &options(Format::Facts), "['\"x\"',1] ['a,b',2]", &[]);
    check("a,b\nc,d\n", &options(Format::Facts), "['a,b'] ['c,d']", &[]);
}
