//! A file means the same however an editor saved it.

use crate::{assert_same, error, protocol};
use populace_protocols::text;

const CLEAN: &str = "# Café — “majority”\ninputs Aimé Œuf\nAimé + Œuf -> U + U p=0.5\n\
                     Aimé, U -> Aimé, Aimé\noutput été: Aimé\noutput no: Œuf\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn every_encoding_gives_the_same_protocol() {
    let marked = format!("\u{feff}{CLEAN}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ] {
        assert_same(&protocol(bytes), &protocol(CLEAN));
    }
}

#[test]
fn utf16_without_a_mark_is_found_under_any_script() {
    let text = format!("#{}\n一+二→三+三", "一二三上下".repeat(8));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(protocol(utf16(&text, order)).states(), ["一", "二", "三"]);
    }
}

#[test]
fn line_ends_spaces_accents_and_the_case_of_keywords_do_not_matter() {
    for (from, to) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\u{2028}"),
        ("\n", " \t\n\n  "),
        ("\n", "\n\u{feff}"),
        (" ", "\t"),
        (" ", "\u{a0}"),
        (" ", "\u{200b}\u{202f}\u{3000}"),
        ("é", "e\u{301}"),
        ("é +", "e\u{301} +"),
        ("inputs", "INPUTS"),
        ("output", "Output"),
        ("p=", "P="),
        ("no: Œuf\n", "no: Œuf\r\n\x1a"),
    ] {
        assert_same(&protocol(CLEAN.replace(from, to)), &protocol(CLEAN));
    }
}

#[test]
fn a_state_is_found_with_its_accents_composed_or_not() {
    let p = protocol(CLEAN);
    assert_eq!((p.state("Aimé"), p.state("Aime\u{301}")), (Ok(0), Ok(0)));
}

#[test]
fn lines_are_counted_alike_with_each_line_end() {
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let text = ["# one", "A + B -> C + D", "# three", "oops"].join(end);
        assert!(error(text).starts_with("test.rules, line 4:"), "{end:?}");
    }
}

#[test]
fn binary_data_is_refused_as_not_text() {
    assert!(error(b"PK\x03\x04\x14\0\0\0").contains("not plain text"));
    assert!(error(b"A + B -> C + D\nC + D -> A + A\n\0\0").contains("line 3"));
}

#[test]
fn a_damaged_character_is_an_error_in_a_name_but_not_in_a_comment() {
    assert!(error(b"\xef\xbb\xbfA + \xe9 -> C + D").contains("damaged"));
    assert_eq!(
        protocol(b"\xef\xbb\xbf2A -> 2B # \xe9").states(),
        ["A", "B"]
    );
}

#[test]
fn utf8_that_is_cut_off_within_a_character_stays_utf8() {
    assert_eq!(text::decode(&"é,é".as_bytes()[..4]).unwrap(), "é,\u{fffd}");
    assert_eq!(text::decode(b"e,\xe9").unwrap(), "e,é");
}
