//! The fields in one cell of a time.

use std::ops::Range;

use crate::words::number::{is_number, whole_number};
use crate::words::time::TimePart;

/// How each month's name starts, in English first and then in other European languages.
pub const MONTHS: [&str; 12] = [
    "january jän ene gen",
    "february fév fev",
    "march mär mrz mrt maa",
    "april avr abr",
    "may mai mei mag",
    "june juin giu",
    "july juil lug",
    "august aoû aou ago",
    "september set",
    "october okt ott out",
    "november",
    "december dez déc dic",
];
pub const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// A spreadsheet's number for the first day of 1970.
pub const SERIAL_OF_1970: f64 = 25_569.0;
/// The zones whose short names mean one offset in published data, and that offset in hours.
const ZONES: [(&str, i64); 12] = [
    ("z utc gmt ut wet", 0),
    ("cet mez bst west", 1),
    ("cest mesz eet", 2),
    ("eest", 3),
    ("jst kst", 9),
    ("aest", 10),
    ("aedt", 11),
    ("edt", -4),
    ("est cdt", -5),
    ("cst mdt", -6),
    ("mst pdt", -7),
    ("pst", -8),
];

/// What a piece of a cell says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    Number(TimePart),
    MonthName,
    WeekdayName,
    Nanoseconds,
    /// AM or PM.
    Half,
    /// Seconds east of UTC.
    Offset,
    /// Hours and minutes as one number, such as 930.
    PackedClock,
    /// A count since 1970, of so many to a second.
    Unix(i64),
    /// A spreadsheet's count of days, held as seconds since 1970.
    Serial,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub piece: Piece,
    pub span: Range<usize>,
    pub value: i64,
}

/// How a column spells its part of the time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// A date, a time of day or both.
    Written,
    Number(TimePart),
    PackedClock,
    Unix,
    Serial,
}

/// How to take a date that does not start with a year of four digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(clippy::enum_variant_names, reason = "they mirror those of `DateOrder`")]
pub enum Order {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// A cell's runs of digits and of letters.
fn tokens(cell: &str) -> Vec<Range<usize>> {
    let (mut tokens, mut last) = (Vec::<Range<usize>>::with_capacity(8), ' ');
    // A zone's name in brackets only repeats the offset before it.
    for (at, c) in cell.char_indices().take_while(|&(_, c)| c != '[') {
        let is_kept = c.is_ascii_digit() || (c.is_alphabetic() && !"年月日".contains(c));
        match tokens.last_mut() {
            _ if !is_kept => {}
            Some(token) if token.end == at && last.is_ascii_digit() == c.is_ascii_digit() => {
                token.end += c.len_utf8();
            }
            _ => tokens.push(at..at + c.len_utf8()),
        }
        last = c;
    }
    tokens
}

/// Collects the fields of one cell.
struct Scanner<'a> {
    cell: &'a str,
    fields: Vec<Field>,
}

impl<'a> Scanner<'a> {
    fn text(&self, token: &Range<usize>) -> &'a str {
        &self.cell[token.clone()]
    }

    fn is_digits(&self, token: &Range<usize>) -> bool {
        self.cell.as_bytes()[token.start].is_ascii_digit()
    }

    fn is_word(&self, token: &Range<usize>, list: &str) -> bool {
        !self.is_digits(token) && list.split(' ').any(|w| w.eq_ignore_ascii_case(self.text(token)))
    }

    fn follows(&self, token: &Range<usize>, marks: &[char]) -> bool {
        self.cell[..token.start].ends_with(marks)
    }

    fn push(&mut self, piece: Piece, span: &Range<usize>, value: i64) {
        self.fields.push(Field { piece, span: span.clone(), value });
    }

    /// Takes digits as `parts`: a year has four, and the others two.
    fn packed(&mut self, token: &Range<usize>, parts: &[TimePart]) -> Option<()> {
        let mut start = token.start;
        for &part in parts {
            let end = start + if part == TimePart::Year { 4 } else { 2 };
            self.number(part, &Some(start..end).filter(|_| end <= token.end)?)?;
            if end == token.end {
                return Some(());
            }
            start = end;
        }
        None
    }

    fn number(&mut self, part: TimePart, token: &Range<usize>) -> Option<()> {
        let value = self.text(token).parse().ok().filter(|_| token.len() <= 4)?;
        self.push(Piece::Number(part), token, value);
        Some(())
    }

    /// Takes the time of day and its zone out of `tokens`.
    fn clock(&mut self, tokens: &mut Vec<Range<usize>>) -> Option<()> {
        use TimePart::{Hour, Minute, Second};
        let starts = |&at: &usize| {
            let next = tokens.get(at + 1);
            self.is_digits(&tokens[at])
                && (next.is_some_and(|next| {
                    self.follows(next, &[':']) || self.is_word(next, "h am pm")
                }) || (at > 1 && self.is_word(&tokens[at - 1], "t"))
                    || (at == 1 && tokens[0].len() == 8 && self.is_digits(&tokens[0])))
        };
        let Some(start) = (0..tokens.len()).find(starts) else { return Some(()) };
        let mut rest = tokens[start..].iter().peekable();
        let first = rest.next()?;
        if first.len() > 2 {
            self.packed(first, &[Hour, Minute, Second])?;
        } else {
            self.number(Hour, first)?;
            rest.next_if(|token| self.is_word(token, "h"));
            for part in [Minute, Second] {
                if let Some(t) = rest.next_if(|t| self.is_digits(t) && self.follows(t, &[':', 'h']))
                {
                    self.number(part, Some(t).filter(|t| t.len() <= 2)?)?;
                }
            }
        }
        if let Some(token) = rest.next_if(|t| self.is_digits(t) && self.follows(t, &['.', ','])) {
            (self.fields.last()?.piece == Piece::Number(Second)).then_some(())?;
            let digits = &self.text(token)[..token.len().min(9)];
            let value = digits.parse::<i64>().ok()? * 10i64.pow(9 - digits.len() as u32);
            self.push(Piece::Nanoseconds, token, value);
        }
        if let Some(token) = rest.next_if(|token| self.is_word(token, "am pm")) {
            self.push(Piece::Half, token, self.is_word(token, "pm").into());
        }
        let zone = rest.peek().and_then(|t| ZONES.iter().find(|(names, _)| self.is_word(t, names)));
        let mut offset = zone.map(|(_, hours)| hours * 3600);
        rest.next_if(|_| offset.is_some());
        if let Some(token) =
            rest.next_if(|t| self.is_digits(t) && self.follows(t, &['+', '-', '−']))
        {
            let number = self.text(token).parse::<i64>().ok().filter(|_| token.len() <= 4)?;
            let minutes = match rest.next_if(|token| self.follows(token, &[':'])) {
                Some(minutes) => 60 * number + i64::from(self.text(minutes).parse::<u8>().ok()?),
                None if token.len() > 2 => number / 100 * 60 + number % 100,
                None => 60 * number,
            };
            offset = Some(if self.follows(token, &['+']) { 60 * minutes } else { -60 * minutes });
            rest.next_if(|token| ZONES.iter().any(|(names, _)| self.is_word(token, names)));
        }
        offset.into_iter().for_each(|offset| self.push(Piece::Offset, &(0..0), offset));
        let end = tokens.len() - rest.count();
        tokens.drain(start..end);
        Some(())
    }

    fn date(&mut self, tokens: &[Range<usize>], order: Order) -> Option<()> {
        use TimePart::{Day, DayOfYear, Hour, Minute, Month, Quarter, Second, Week, Year};
        let (mut numbers, mut unit) = (Vec::with_capacity(4), None);
        for token in tokens {
            match () {
                () if self.is_digits(token) => numbers.push(token),
                () if self.is_word(token, "t st nd rd th of at de") => {}
                () if self.is_word(token, "q qtr") => unit = Some(Quarter),
                () if self.is_word(token, "w") => unit = Some(Week),
                () if self.is_word(token, "m") => unit = Some(Month),
                () => self.name(token)?,
            }
        }
        let is_named = self.fields.iter().any(|field| field.piece == Piece::MonthName);
        let lengths: Vec<usize> = numbers.iter().map(|token| token.len()).collect();
        let parts: &[TimePart] = match (&lengths[..], unit, is_named) {
            ([], None, _) => &[],
            ([4], None, true) => &[Year],
            ([1 | 2, 2 | 4], None, true) => &[Day, Year],
            ([4, 1 | 2], None, true) => &[Year, Day],
            (_, _, true) => return None,
            ([4, 1 | 2], Some(unit), _) => &[Year, unit],
            ([1 | 2, 4], Some(unit), _) | ([1, 2], Some(unit @ Quarter), _) => &[unit, Year],
            ([1 | 2], Some(unit), _) => &[unit],
            (_, Some(_), _) => return None,
            ([6 | 8 | 10 | 12 | 14], ..) => {
                self.packed(numbers[0], &[Year, Month, Day, Hour, Minute, Second])?;
                let year: i16 = self.text(numbers[0])[..4].parse().ok()?;
                return (1800..2200).contains(&year).then_some(());
            }
            ([4, 1 | 2], ..) => &[Year, Month],
            ([4, 3], ..) => &[Year, DayOfYear],
            ([1 | 2, 4], ..) => &[Month, Year],
            ([4, 1 | 2, 1 | 2, ..], ..) => &[Year, Month, Day, Hour, Minute, Second],
            ([1 | 2, 1 | 2, 2 | 4, ..], ..) => match order {
                Order::DayFirst => &[Day, Month, Year, Hour, Minute, Second],
                Order::MonthFirst => &[Month, Day, Year, Hour, Minute, Second],
                Order::YearFirst => &[Year, Month, Day, Hour, Minute, Second],
            },
            _ => return None,
        };
        (numbers.len() <= parts.len()).then_some(())?;
        numbers.iter().zip(parts).try_for_each(|(token, &part)| self.number(part, token))
    }

    /// Takes the name of a month or of a weekday.
    fn name(&mut self, token: &Range<usize>) -> Option<()> {
        let word = Some(self.text(token).to_lowercase()).filter(|word| word.len() >= 3)?;
        let is_month = |names: &&str| {
            let mut names = names.split(' ');
            // Other languages go on otherwise after the same three letters.
            names.next().is_some_and(|name| word.starts_with(&name[..3]))
                || names.any(|start| word.starts_with(start))
        };
        match WEEKDAYS.iter().any(|name| name.starts_with(&word)) {
            true => self.push(Piece::WeekdayName, token, 0),
            false => {
                self.push(Piece::MonthName, token, MONTHS.iter().position(is_month)? as i64 + 1)
            }
        }
        Some(())
    }
}

/// The fields of a cell, if it is spelled so. Their ranges are not checked yet.
pub fn fields(cell: &str, spelling: Spelling, order: Order) -> Option<Vec<Field>> {
    let whole = |piece, value| Some(vec![Field { piece, span: 0..cell.len(), value }]);
    let number = || whole_number(cell).filter(|&number| number >= 0);
    match spelling {
        Spelling::Number(part) => whole(Piece::Number(part), number().filter(|&n| n < 10_000)?),
        Spelling::PackedClock => {
            whole(Piece::PackedClock, number().filter(|n| *n <= 2400 && n % 100 < 60)?)
        }
        Spelling::Unix => {
            // From 1990 to 2065, which no counter reaches by chance.
            let number = number()?;
            let fits = |unit: &i64| (631_152_000..3_000_000_000).contains(&(number / unit));
            whole(Piece::Unix([1, 1000, 1_000_000, 1_000_000_000].into_iter().find(fits)?), number)
        }
        Spelling::Serial => {
            // From 1954 to 2091.
            let days =
                cell.parse::<f64>().ok().filter(|days| (20_000.0..70_000.0).contains(days))?;
            whole(Piece::Serial, ((days - SERIAL_OF_1970) * 86_400.0).round() as i64)
        }
        Spelling::Written => {
            // 03.2024 is a month, and 2024.03 may be a fraction of a year.
            let is_decimal = cell.contains(['.', ','])
                && is_number(cell)
                && !cell.starts_with('0')
                && cell.find('.') != Some(2);
            if cell.len() > 64 || is_decimal || cell.starts_with('-') {
                return None;
            }
            let (mut scanner, mut tokens) =
                (Scanner { cell, fields: Vec::with_capacity(8) }, tokens(cell));
            scanner.clock(&mut tokens)?;
            scanner.date(&tokens, order)?;
            Some(scanner.fields).filter(|fields| !fields.is_empty())
        }
    }
}

/// Whether the cell's date could have its day or its month first.
pub fn has_open_order(cell: &str) -> bool {
    let month = |order| {
        let fields = fields(cell, Spelling::Written, order)?;
        Some(fields.into_iter().find(|f| f.piece == Piece::Number(TimePart::Month))?.span)
    };
    month(Order::DayFirst) != month(Order::MonthFirst)
}
