//! Any file of tables as text.

use super::workbook::is_workbook;
use super::{geojson, parquet_file, workbook};
use crate::fault::{Fault, Lines};
use crate::files::decode::decode;
use crate::files::foreign;
use crate::loaded::Notes;
use crate::message;
use crate::message::Message;
use crate::options::TableOptions;

/// A file's content as text.
pub struct Text {
    pub text: String,
    pub lines: Lines,
    /// Which sheet it is, if a workbook has several and none was asked for.
    sheet: Option<Message>,
}

impl Text {
    /// `sheet_option` is what the caller calls the option that chooses a workbook's sheet.
    pub fn new(
        bytes: Vec<u8>,
        options: &TableOptions,
        sheet_option: &'static str,
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        if is_workbook(&bytes) {
            let (text, sheet) = workbook::to_table(&bytes, options, sheet_option)?;
            sheet.iter().for_each(|sheet| notes.assumed(sheet.clone()));
            return Ok(Self { text, lines: Lines::OfText, sheet });
        }
        if parquet_file::is_parquet(&bytes) {
            let text = parquet_file::to_table(bytes, notes)?;
            return Ok(Self { text, lines: Lines::OfRows, sheet: None });
        }
        let text = decode(bytes, options.encoding.as_deref(), notes)?;
        let (text, lines) = match geojson::is_geojson(&text) {
            true => (geojson::to_table(&text, notes)?, Lines::OfFeatures),
            false => (text, Lines::OfText),
        };
        Ok(Self { text, lines, sheet: None })
    }

    /// Says where in the file a fault of this text lies.
    pub fn locate(&self, fault: Fault) -> Fault {
        let fault = fault.among(self.lines);
        self.sheet.iter().fold(fault, |fault, sheet| fault.and(message!("This "; sheet.clone())))
    }

    /// Hands `read` the text of a file that names a network's nodes.
    pub fn read<T>(
        bytes: Vec<u8>,
        options: &TableOptions,
        notes: &mut Notes,
        read: impl FnOnce(&Self, &mut Notes) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let text = Self::new(bytes, options, "sheet", notes)?;
        foreign::check_text(&text.text)?;
        read(&text, notes).map_err(|fault| text.locate(fault))
    }
}
