//! The XML inside an `.xlsx`, whose checksums would stop a changed byte at the door. The input is
//! a sheet, and after zero bytes the shared strings and the styles.
#![no_main]

const BOOK: &str = r#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>"#;
const BOOK_PARTS: &str = r#"<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet1.xml"/></Relationships>"#;
const PARTS: &str = r#"<Relationships><Relationship Id="b" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let fixed = [
        ("xl/workbook.xml", BOOK),
        ("xl/_rels/workbook.xml.rels", BOOK_PARTS),
        ("_rels/.rels", PARTS),
    ];
    let names = ["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"];
    let members = fixed.into_iter().map(|(name, xml)| (name, xml.as_bytes()));
    let members: Vec<_> =
        members.chain(names.into_iter().zip(content.split(|&b| b == 0))).collect();
    let book = graphs_fuzz::archive(&members);
    let mut options = graphs::io::GraphOptions::default();
    options.points = content.len() % 2 == 0;
    graphs_fuzz::check_graph(&book, &options);
    graphs_fuzz::check_table(&book, &Default::default());
});
