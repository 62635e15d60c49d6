//! Checked access to the numbers in a binary file.

use crate::fault::Fault;

/// How one number is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    /// Of 1, 2, 4 or 8 bytes, here and below.
    Unsigned(usize),
    Signed(usize),
    Single,
    Double,
}

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::Unsigned(size) | Self::Signed(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }
}

fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// Numbers of one type, still in the file's bytes.
#[derive(Debug, Clone, Copy)]
pub struct Values<'a> {
    pub bytes: &'a [u8],
    pub scalar: Scalar,
    pub big_endian: bool,
}

impl Values<'_> {
    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.size()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number at an `index` below [`Values::len`].
    pub fn get(&self, index: usize) -> f64 {
        let size = self.scalar.size();
        let bits = unsigned(&self.bytes[index * size..][..size], self.big_endian);
        match self.scalar {
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Single => f64::from(f32::from_bits(bits as u32)),
            Scalar::Double => f64::from_bits(bits),
        }
    }

    /// The number at `index`, which must exist and be a whole number below `bound`.
    pub fn index(&self, index: usize, bound: usize) -> Result<usize, Fault> {
        let value = if index < self.len() { self.get(index) } else { f64::NAN };
        if value >= 0.0 && value < bound as f64 && value as usize as f64 == value {
            Ok(value as usize)
        } else {
            Err(Fault::damaged("an index or a size is out of range"))
        }
    }
}

/// The bytes that are still to be read.
#[derive(Debug, Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub big_endian: bool,
}

impl<'a> Cursor<'a> {
    /// A little-endian cursor, `offset` bytes in.
    pub fn at(bytes: &'a [u8], offset: u64) -> Result<Self, Fault> {
        let mut cursor = Self { rest: bytes, big_endian: false };
        cursor.take(offset)?;
        Ok(cursor)
    }

    pub fn take(&mut self, length: u64) -> Result<&'a [u8], Fault> {
        let parts = usize::try_from(length).ok().and_then(|at| self.rest.split_at_checked(at));
        let (taken, rest) = parts.ok_or_else(|| Fault::damaged("its data ends too early"))?;
        self.rest = rest;
        Ok(taken)
    }

    /// An unsigned integer of at most 8 bytes.
    pub fn number(&mut self, size: u64) -> Result<u64, Fault> {
        Ok(unsigned(self.take(size)?, self.big_endian))
    }
}
