//! From the fields of a row's cells to an instant.

use jiff::civil::{Date, ISOWeekDate, Weekday};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::label::{Field, Piece};
use crate::words::time::TimePart;

/// What the cells of a row say of its time.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moment {
    parts: [Option<i64>; TimePart::Second as usize + 1],
    nanoseconds: i64,
    offset: Option<i64>,
    unix: Option<Timestamp>,
}

impl Moment {
    pub fn of(fields: &[Field]) -> Self {
        let mut moment = Self::default();
        let mut set = |part: TimePart, value| moment.parts[part as usize] = Some(value);
        let half = fields.iter().find(|field| field.piece == Piece::Half).map(|field| field.value);
        for &Field { piece, value, ref span } in fields {
            match (piece, half) {
                (Piece::Number(TimePart::Year), _) if span.len() <= 2 => {
                    set(TimePart::Year, value + if value < 69 { 2000 } else { 1900 });
                }
                (Piece::Number(TimePart::Hour), Some(half)) => {
                    set(TimePart::Hour, value % 12 + 12 * half)
                }
                (Piece::Number(part), _) => set(part, value),
                (Piece::MonthName, _) => set(TimePart::Month, value),
                (Piece::PackedClock, _) => {
                    set(TimePart::Hour, value / 100);
                    set(TimePart::Minute, value % 100);
                }
                (Piece::Nanoseconds, _) => moment.nanoseconds = value,
                (Piece::Offset, _) => moment.offset = Some(value),
                (Piece::Unix(unit), _) => {
                    let nanoseconds = value % unit * (1_000_000_000 / unit);
                    moment.unix = Timestamp::new(value / unit, nanoseconds as i32).ok();
                }
                (Piece::Serial, _) => moment.unix = Timestamp::from_second(value).ok(),
                (Piece::WeekdayName | Piece::Half, _) => {}
            }
        }
        moment
    }

    /// The moment of `2024-03-31`, with `14:05` or `14:05:00` after it or not. Most long
    /// histories are written so, and this is many times faster than finding the fields.
    pub fn of_iso(cell: &str) -> Option<Self> {
        use TimePart::{Day, Hour, Minute, Month, Second, Year};
        let text = cell.strip_suffix('Z').filter(|rest| rest.len() > 10).unwrap_or(cell).as_bytes();
        let fits = |(&byte, &due): (&u8, &u8)| match due {
            b'0' => byte.is_ascii_digit(),
            _ => byte == due || (due == b'T' && byte == b' '),
        };
        (matches!(text.len(), 10 | 16 | 19) && text.iter().zip(b"0000-00-00T00:00:00").all(fits))
            .then_some(())?;
        let mut moment = Self::default();
        for (part, span) in [
            (Year, 0..4),
            (Month, 5..7),
            (Day, 8..10),
            (Hour, 11..13),
            (Minute, 14..16),
            (Second, 17..19),
        ] {
            let number =
                |digits: &[u8]| digits.iter().fold(0, |n, digit| 10 * n + i64::from(digit - b'0'));
            moment.parts[part as usize] = text.get(span).map(number);
        }
        Some(moment)
    }

    pub fn get(&self, part: TimePart) -> Option<i64> {
        self.parts[part as usize]
    }

    /// The shortest part that it has.
    pub fn finest(&self) -> Option<TimePart> {
        use TimePart::{Day, Hour, Minute, Month, Second, Year};
        [Second, Minute, Hour, Day, Month, Year].into_iter().find(|&part| self.get(part).is_some())
    }

    pub fn has_date(&self) -> bool {
        self.unix.is_some() || self.get(TimePart::Year).is_some()
    }

    pub fn is_midnight(&self) -> bool {
        self.parts[TimePart::Hour as usize..].iter().all(|part| part.unwrap_or(0) == 0)
    }

    pub fn without_clock(mut self) -> Self {
        self.parts[TimePart::Hour as usize..].fill(None);
        self
    }

    /// Fills what this lacks from `other`. False if that has nothing new.
    pub fn complete(&mut self, other: &Self) -> bool {
        if self.unix.is_some() {
            return false;
        }
        let (before, had_day) = (self.parts, self.get(TimePart::Day).is_some());
        let first = if had_day && self.has_date() && self.get(TimePart::Month).is_some() {
            TimePart::Hour as usize
        } else {
            0
        };
        for (own, other) in self.parts.iter_mut().zip(other.parts).skip(first) {
            *own = own.or(other);
        }
        if before[TimePart::Second as usize].is_none() {
            self.nanoseconds = other.nanoseconds;
        }
        (self.offset, self.unix) = (self.offset.or(other.offset), other.unix);
        before != self.parts || self.unix.is_some()
    }

    pub fn has_offset(&self) -> bool {
        self.offset.is_some()
    }

    pub fn offset(&self) -> Option<Offset> {
        Offset::from_seconds(self.offset.unwrap_or(0).try_into().ok()?).ok()
    }

    fn date(&self) -> Option<Date> {
        use TimePart::{Day, DayOfYear, Minute, Month, Quarter, Week, Year};
        let Some(year) = self.get(Year) else {
            // A time of day alone falls on the first day of 1970.
            let is_clock = self.parts[..TimePart::Hour as usize].iter().all(Option::is_none);
            return (is_clock && self.get(Minute).is_some()).then(|| Date::constant(1970, 1, 1));
        };
        let (year, small) = (year.try_into().ok()?, |value: i64| i8::try_from(value).ok());
        match [Month, Day, DayOfYear, Week, Quarter].map(|part| self.get(part)) {
            [Some(month), Some(day), ..] => Date::new(year, small(month)?, small(day)?),
            [_, _, Some(day), ..] | [None, Some(day), _, None, _] => {
                Date::new(year, 1, 1).ok()?.with().day_of_year(day.try_into().ok()?).build()
            }
            [_, None, _, Some(week), _] => {
                ISOWeekDate::new(year, small(week)?, Weekday::Monday).map(ISOWeekDate::date)
            }
            [Some(month), ..] => Date::new(year, small(month)?, 1),
            [_, None, _, _, quarter] => Date::new(year, small(3 * quarter.unwrap_or(1) - 2)?, 1),
            _ => return None,
        }
        .ok()
    }

    /// The instant, if the parts make one. 24:00 is the start of the next day.
    pub fn instant(&self) -> Option<Timestamp> {
        if self.unix.is_some() {
            return self.unix;
        }
        let clock = [TimePart::Hour, TimePart::Minute, TimePart::Second];
        let [hour, minute, second] = clock.map(|part| self.get(part).unwrap_or(0));
        (hour <= 24 && minute <= 60 && second <= 60).then_some(())?;
        let since =
            SignedDuration::new(3600 * hour + 60 * minute + second, self.nanoseconds as i32);
        self.offset()?.to_timestamp(self.date()?.at(0, 0, 0, 0)).ok()?.checked_add(since).ok()
    }
}

#[cfg(test)]
proptest::proptest! {
    #[test]
    fn the_quick_path_gives_the_instant_of_the_fields(
        cell in "[12][09][0-9]{2}-[01][0-9]-[0-3][0-9]([T ][0-2][0-9]:[0-6][0-9](:[0-6][0-9])?Z?)?",
    ) {
        use super::label::{self, Order, Spelling};
        let careful = Moment::of(&label::fields(&cell, Spelling::Written, Order::DayFirst).unwrap());
        assert_eq!(Moment::of_iso(&cell).unwrap().instant(), careful.instant());
    }
}
