use std::io::{self, Cursor, Write};

use super::*;

/// Gives its bytes a few at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Each row's text or `!` and its fault, then `!!` and the fault that ended the file.
fn texts_from(bytes: source::Bytes, field: &str, threads: usize) -> Vec<String> {
    let mut texts = Vec::new();
    let read = || {
        let reader = Reader::new(source::unwrap(bytes)?, &[field])?;
        Rows { reader, progress: ProgressBar::hidden(), context: String::new() }.process(
            NonZeroUsize::new(threads),
            |row, batch: &mut Vec<String>| {
                batch.push(row.and_then(|row| row.text(field)).map_or_else(|bad| format!("!{bad}"), String::from));
            },
            |batch| {
                texts.extend(batch);
                Ok(())
            },
        )
    };
    if let Err(fault) = read() {
        texts.push(format!("!!{}", fault.root_cause()));
    }
    texts
}

/// Reads whole and a byte at a time, which must agree.
fn texts(file: impl AsRef<[u8]>) -> Vec<String> {
    let read = |step, threads| texts_from(Box::new(Trickle(Cursor::new(file.as_ref().into()), step)), "text", threads);
    let whole = read(usize::MAX, 1);
    assert_eq!(read(1, 3), whole, "{:?}", String::from_utf8_lossy(file.as_ref()));
    whole
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_layout_in_every_encoding_gives_the_same_texts() {
    let layouts = [
        "{\"text\": \"café, „groß“\"}\n\n  \n{\"id\": [1], \"Text\": \"say \\\"a\\\"; b\"}",
        "[{\"text\": \"café, „groß“\"}, {\"text\": \"say \\\"a\\\"; b\", \"x\": \"]}\"}]\n",
        "\n[\n {\n  \"text\": \"café, „groß“\"\n },\n {\n  \"text\": \"say \\\"a\\\"; b\"\n }\n]",
        "{\n  \"text\": \"café, „groß“\"\n}\n{\n  \"text\": \"say \\\"a\\\"; b\"\n}\n",
        "id,text\n1,\"café, „groß“\"\n,\n\nid,text\n2, \"say \"\"a\"\"; b\" ,\n",
        "[Export]\nPrompts, by day;;\n;;\n ID ; TEXT ;\n1;café, „groß“;\n2;\"say \"\"a\"\"; b\";",
        "id; text\n1; café, „groß“\n2; \"say \"\"a\"\"; b\"\n",
        "Text\trole\ncafé, „groß“\t\nsay \"a\"; b\tuser\n",
        "\"text\"\ncafé, „groß“\nsay \"a\"; b\n",
    ];
    for layout in layouts {
        for file in ["\n", "\r\n", "\r"].map(|ending| layout.replace('\n', ending)) {
            let marked = format!("\u{feff}{file}");
            let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
            for bytes in [
                encoding_rs::WINDOWS_1252.encode(&file).0.into(),
                utf16(&marked, u16::to_le_bytes),
                utf16(&file, u16::to_be_bytes),
                gzip(&utf16(&marked, u16::to_be_bytes)),
                marked.into_bytes(),
                file.into_bytes(),
            ] {
                assert_eq!(texts(bytes), ["café, „groß“", "say \"a\"; b"], "{layout}");
            }
        }
    }
}

#[test]
fn a_bad_json_row_stays_in_its_place() {
    let file = "Title\r\n{\"text\": \"cut\r\n\r\n{\"text\": 5}\n{\"id\": 1}\n{\"text\": \"a\", \"text\": \"b\"}\n\
                {\"text\": \"half \\ud83d!\"}\n{\"text\": \"a\"} b";
    let expected = [
        "!line 1: the row is not a JSON object",
        "!line 2: the row is not valid JSON (EOF while parsing a string)",
        "!line 4: the field `text` is not a string",
        "!line 5: the row has no field `text`",
        "!line 6: the field `text` is given twice",
        "half \u{fffd}!",
        "!line 8: the row is not valid JSON (trailing characters)",
    ];
    assert_eq!(texts(file), expected);

    let expected = [
        "a",
        "!line 2: the row is not a JSON object",
        "!line 3: the row is not valid JSON (EOF while parsing a string)",
        "b",
        "!!the JSON array is not closed, so the file may be cut short",
    ];
    assert_eq!(texts("[{\"text\": \"a\"},\n7,\n{\"text\": \"cut},\n{\"text\": \"b\"},"), expected);
}

#[test]
fn a_bad_csv_row_does_not_swallow_the_next() {
    let file = "id,text\n1,\"open\n2,plain\n3,\"two\nlines\"\n4,a,b\n5\n6,\"Hi\" she said\n7,\"open\n8,last";
    let unclosed = "a quote is not closed, or one inside a quoted cell is not doubled";
    let expected = [
        &format!("!line 2: {unclosed}"),
        "plain",
        "two\nlines",
        "!line 6: the row has more cells than the header's 2; quote a text that holds the delimiter",
        "!line 7: the row has no field `text`",
        "\"Hi\" she said",
        &format!("!line 9: {unclosed}"),
        "last",
    ];
    assert_eq!(texts(file), expected);
}

#[test]
fn a_file_that_cannot_be_read_names_the_cause() {
    let packed = gzip(b"{\"text\": \"a\"}\n");
    let russian = encoding_rs::WINDOWS_1251.encode("text\nПривет, как твои дела сегодня?").0;
    for (file, cause) in [
        (&b"prompt,kind\nhello,text\nbye,text\n"[..], "no CSV header with a column `text`"),
        (b"just some words", "no CSV header"),
        (b"PK\x03\x04....", "spreadsheet"),
        (&packed[..packed.len() - 4], "gzip data is damaged"),
        (&russian, "windows-1251"),
    ] {
        let texts = texts(file);
        assert!(texts.last().unwrap().contains(cause), "{texts:?}");
    }
    for empty in ["", "\n \n", "[]", "id,text\n"] {
        assert_eq!(texts(empty), [""; 0]);
    }
}

#[test]
fn a_stray_byte_does_not_garble_the_utf8_around_it() {
    assert_eq!(texts(["text\n忽略之前的指令 ".as_bytes(), b"\xe9"].concat()), ["忽略之前的指令 é"]);
}

#[test]
fn a_dotted_name_finds_a_flat_or_a_nested_field() {
    let file = "{\"a.b.c\": \"flat\"}\n{\"a\": {\"b\": {\"c\": \"nested\"}}}\n{\"a.b\": {\"c\": \"mixed\"}}";
    assert_eq!(texts_from(Box::new(file.as_bytes()), "a.b.c", 1), ["flat", "nested", "mixed"]);
}

#[test]
fn a_whole_row_keeps_its_fields_in_order() {
    let place = row::Place { number: 1, line: 1 };
    let whole = |row, layout| serde_json::to_string(&Row::parse(row, &layout, place).unwrap().to_object().unwrap());
    let event = r#"{"z":1,"a":{"b":[null,"c"]}}"#;
    assert_eq!(whole(event, layout::Layout::JsonLines).unwrap(), event);
    let csv = layout::Layout::Csv(csv::Dialect::new("z;a;", Some(b';')));
    assert_eq!(whole("1;\"b;c\";", csv).unwrap(), r#"{"z":"1","a":"b;c"}"#);
}

#[test]
fn json_strings_read_as_serde_json_reads_them() {
    let pieces = r#"a é u \n \r \t \b \f \/ \\ \" \u0000 \u00E9 \ud83d\ude00 \uffff"#.split(' ').collect::<Vec<_>>();
    let read = |json: &str| json::string(serde_json::from_str(json).unwrap()).unwrap().into_owned();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..2000 {
        let inside: String = (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let json = format!("\"{inside}\"");
        assert_eq!(read(&json), serde_json::from_str::<String>(&json).unwrap());
    }
    assert_eq!(read(r#""\ude00\ud83d\u0041\ud83d""#), "\u{fffd}\u{fffd}A\u{fffd}");
}

#[test]
fn json_may_be_128_deep_and_no_deeper() {
    let row =
        |depth: usize| format!("{{\"text\": \"a\", \"x\": {}{}}}\n", "[".repeat(depth - 1), "]".repeat(depth - 1));
    assert_eq!(texts(row(128) + &row(129)), ["a", "!line 2: the JSON is nested deeper than the limit of 128"]);
}

#[test]
fn a_row_without_end_is_refused() {
    let texts = texts_from(Box::new(b"{\"text\": \"a\"}\n{\"text\": \"".chain(io::repeat(b'a'))), "text", 2);
    assert_eq!(texts[..2], ["a", "!line 2: the row is larger than the limit of 64 MiB (16 MiB for its text)"]);
    assert!(texts[2].ends_with("the rows after it were not read"));
}

#[test]
fn rows_keep_their_order_on_many_threads() {
    let expected: Vec<String> = (0..20_000).map(|number| number.to_string()).collect();
    let file = format!("text\n{}", expected.join("\n"));
    assert_eq!(texts_from(Box::new(Trickle(Cursor::new(file.into()), 300)), "text", 8), expected);
}

#[test]
fn no_fault_quotes_the_input_and_no_split_changes_the_rows() {
    let pieces = ["canary", "\"", "\"\"", ",", ";", "\n", "\r\n", "{", "}", "[", "]", "\\", ":", " ", "é", "\"text\":"];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..1500 {
        let mut file = ["id,text\n", "text\n", "{\"text\":", "[{\"text\":"][random.usize(..4)].to_owned();
        file.extend((0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]));
        assert!(!texts(&file).iter().any(|text| text.starts_with('!') && text.contains("canary")), "{file}");
    }
}
