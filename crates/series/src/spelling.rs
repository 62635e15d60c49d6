//! Numbers and users' text as cells that read back exactly.

use std::borrow::Cow;
use std::fmt;

/// Shows a number in the fewest digits that read back exactly, with an exponent when it is very
/// small or very large.
///
/// ```
/// use series::Number;
///
/// assert_eq!(format!("{} {}", Number(0.25), Number(1e-300)), "0.25 1e-300");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Number(pub f64);

impl Number {
    /// The text of a number that needs no exponent, some times faster than through `Display`.
    #[inline]
    pub(crate) fn plain(self, digits: &mut zmij::Buffer) -> Option<&str> {
        let text = (1e-4..1e15).contains(&self.0.abs()).then(|| digits.format_finite(self.0))?;
        Some(text.strip_suffix(".0").unwrap_or(text))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-5..1e16).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// Shows a user's text as one CSV cell that stays text: a spreadsheet does not run it, and the
/// readers take no part of it for a separator or a comment.
///
/// ```
/// use series::Cell;
///
/// assert_eq!(format!("{},{}", Cell("=A1"), Cell("Paris; 5e")), "'=A1,\"Paris; 5e\"");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a>(pub &'a str);

impl fmt::Display for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = guard_cell(self.0);
        if text.contains([',', ';', '|', '"', '\t', '\r', '\n', '{'])
            || text.starts_with(['#', '%', '`', '<', '*', '(', '['])
        {
            write!(f, "\"{}\"", text.replace('"', "\"\""))
        } else {
            f.write_str(&text)
        }
    }
}

fn looks_like_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !bare.parse::<f64>().is_ok_and(f64::is_finite)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
///
/// ```
/// use series::{guard_cell, unguard_cell};
///
/// assert_eq!(guard_cell("=1+1"), "'=1+1");
/// assert_eq!(guard_cell("-3"), "-3");
/// for text in ["=1+1", "'=1+1", "'s-Hertogenbosch", "-3"] {
///     assert_eq!(unguard_cell(&guard_cell(text)), text);
/// }
/// ```
pub fn guard_cell(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`guard_cell`].
pub fn unguard_cell(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
