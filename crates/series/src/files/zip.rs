//! As much of ZIP as `.npz` and `.xlsx` need: stored and deflated members, and 64-bit sizes.

use flate2::Crc;
use flate2::bufread::DeflateDecoder;

use super::bytes::Cursor;
use super::source::Budget;
use crate::fault::Fault;
use crate::refuse;

/// A size or an offset with this value stands in the member's ZIP64 field.
const IN_ZIP64: u64 = 0xffff_ffff;

/// One file in an archive, still packed.
pub struct Member<'a> {
    pub name: String,
    packed: &'a [u8],
    method: u64,
    size: u64,
    checksum: u64,
}

impl Member<'_> {
    pub fn unpack(&self, budget: &mut Budget) -> Result<Vec<u8>, Fault> {
        let bytes = match self.method {
            0 => budget.expand(self.packed, Some(self.size))?,
            8 => budget.expand(DeflateDecoder::new(self.packed), Some(self.size))?,
            _ => refuse!("the archive's compression is unusual: unpack it, or save it again"),
        };
        let mut crc = Crc::new();
        crc.update(&bytes);
        if u64::from(crc.sum()) != self.checksum {
            return Err(Fault::damaged("a checksum is wrong"));
        }
        Ok(bytes)
    }
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The members that the archive's directory lists.
pub fn members(archive: &[u8]) -> Result<Vec<Member<'_>>, Fault> {
    let Some(end) = memchr::memmem::rfind(archive, b"PK\x05\x06") else {
        return Err(Fault::damaged("the archive has no directory"));
    };
    let field = |offset: u64, size: u64| Cursor::at(archive, offset)?.number(size);
    let (mut count, mut start) = (field(end as u64 + 10, 2)?, field(end as u64 + 16, 4)?);
    if start == IN_ZIP64 && end >= 20 {
        let record = field(end as u64 - 12, 8)?;
        count = field(record.saturating_add(32), 8)?.min(u16::MAX.into());
        start = field(record.saturating_add(48), 8)?;
    }
    let mut directory = Cursor::at(archive, start)?;
    (0..count).map(|_| member(archive, &mut directory)).collect()
}

fn member<'a>(archive: &'a [u8], directory: &mut Cursor<'a>) -> Result<Member<'a>, Fault> {
    let record = directory.take(46)?;
    if !record.starts_with(b"PK\x01\x02") {
        return Err(Fault::damaged("the archive's directory is malformed"));
    }
    let field = |offset: u64, size: u64| Cursor::at(record, offset)?.number(size);
    let name = String::from_utf8_lossy(directory.take(field(28, 2)?)?).into_owned();
    let mut extras = Cursor::at(directory.take(field(30, 2)?)?, 0)?;
    directory.take(field(32, 2)?)?;
    let mut numbers = [field(24, 4)?, field(20, 4)?, field(42, 4)?];
    while extras.rest.len() >= 4 {
        let (kind, length) = (extras.number(2)?, extras.number(2)?);
        let mut extra = Cursor::at(extras.take(length)?, 0)?;
        for number in numbers.iter_mut().filter(|number| kind == 1 && **number == IN_ZIP64) {
            *number = extra.number(8)?;
        }
    }
    let [size, packed_size, offset] = numbers;
    let mut local = Cursor::at(archive, offset.saturating_add(26))?;
    let skipped = local.number(2)? + local.number(2)?;
    local.take(skipped)?;
    let packed = local.take(packed_size)?;
    Ok(Member { name, packed, method: field(10, 2)?, size, checksum: field(16, 4)? })
}
