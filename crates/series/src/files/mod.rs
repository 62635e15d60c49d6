//! From a file to its bytes or its text.

pub mod bytes;
pub mod decode;
pub mod foreign;
pub mod json;
pub mod source;
pub mod zip;
