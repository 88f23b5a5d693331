use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use hence_table::decode;

const WESTERN: &str = "name,town\r\nJosé,Zürich\r\nBjørn,“Århus” – 5 €\r\n";

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_usual_encodings_give_the_same_text_without_a_word() {
    let marked = format!("\u{feff}{WESTERN}");
    for bytes in [
        WESTERN.into(),
        marked.clone().into_bytes(),
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(WESTERN, u16::to_le_bytes),
        utf_16(WESTERN, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        WINDOWS_1252.encode(WESTERN).0.into_owned(),
    ] {
        assert_eq!(decode(&bytes, None), Ok((WESTERN.into(), None)));
    }
}

#[test]
fn a_few_western_letters_are_never_taken_for_another_script() {
    for text in ["é", "a,ñ\n", "Ærø,Þór\n", "£5", "Größe", "crème brûlée", "São João,açúcar", "l’été…", "½°"]
    {
        assert_eq!(decode(&WINDOWS_1252.encode(text).0, None).unwrap().0, text);
    }
}

#[test]
fn other_scripts_are_guessed_and_the_flag_is_named() {
    for (text, encoding) in [
        ("имя,город\nМария Иванова,Москва\nПётр Сидоров,Новосибирск\n", WINDOWS_1251),
        ("名前,住所\n山田さくら,東京都にすんでいます\n", SHIFT_JIS),
        ("姓名,城市\n张三的朋友,北京市海淀区\n李四,上海市浦东新区\n", GBK),
    ] {
        let bytes = encoding.encode(text).0;
        let (found, warning) = decode(&bytes, None).unwrap();
        assert_eq!(found, text);
        assert!(warning.unwrap().contains("--encoding"));
    }
}

#[test]
fn another_latin_encoding_is_suggested_and_can_be_named() {
    let text = "imię,miejscowość\nMałgorzata Wiśniewska,Łódź\nPaweł Dąbrowski,Częstochowa\n";
    let bytes = WINDOWS_1250.encode(text).0;
    assert!(decode(&bytes, None).unwrap().1.unwrap().contains("--encoding windows-1250"));
    assert_eq!(decode(&bytes, Some("CP1250")), Ok((text.into(), None)));
    assert!(decode(&bytes, Some("klingon")).unwrap_err().contains("no known encoding"));
}

#[test]
fn what_cannot_be_decoded_whole_is_refused() {
    let refusal = |bytes: &[u8]| decode(bytes, None).unwrap_err();
    assert!(refusal(b"a\nJos\xc3\xa9\nZ\xfcrich\n").starts_with("line 3 is not UTF-8"));
    assert!(refusal(b"\xff\xfea\0\n\0b").starts_with("line 2 is not UTF-16LE"));
    assert!(refusal(b"PK\x03\x04...").contains("workbook"));
}
