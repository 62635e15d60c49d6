//! An instant in the style of another's cell.

use jiff::Timestamp;
use jiff::tz::Offset;

use super::label::{Field, MONTHS, Piece, SERIAL_OF_1970, WEEKDAYS};
use crate::words::time::TimePart;

/// `model`, whose `fields` are given, rewritten for another `instant` at the same offset.
pub fn rewrite(
    (model, fields): (&str, &[Field]),
    (instant, offset): (Timestamp, Offset),
    is_padded: bool,
) -> String {
    let time = offset.to_datetime(instant);
    let has = |piece| fields.iter().any(|field| field.piece == piece);
    let mut fields: Vec<&Field> = fields.iter().filter(|field| !field.span.is_empty()).collect();
    fields.sort_by_key(|field| field.span.start);
    let (mut text, mut end) = (String::new(), 0);
    for Field { piece, span, .. } in fields {
        let (old, length) = (&model[span.clone()], span.len());
        let width = if is_padded || old.starts_with('0') { length } else { 1 };
        let name = |name: &str| {
            let name = if length == 3 { &name[..3] } else { name };
            let is_upper = !old.contains(char::is_lowercase);
            if is_upper { name.to_uppercase() } else { name[..1].to_uppercase() + &name[1..] }
        };
        let number = |value: i64| format!("{value:0width$}");
        let week = time.date().iso_week_date();
        let year = if has(Piece::Number(TimePart::Week)) { week.year() } else { time.year() };
        text += &model[end..span.start];
        text += &match *piece {
            Piece::Number(part) => match part {
                TimePart::Year if length <= 2 => format!("{:02}", year % 100),
                TimePart::Year => number(year.into()),
                TimePart::Quarter => number(i64::from(time.month() + 2) / 3),
                TimePart::Month => number(time.month().into()),
                TimePart::Week => number(week.week().into()),
                TimePart::DayOfYear => number(time.day_of_year().into()),
                TimePart::Day => number(time.day().into()),
                TimePart::Hour if has(Piece::Half) => number(i64::from(time.hour() + 11) % 12 + 1),
                TimePart::Hour => number(time.hour().into()),
                TimePart::Minute if length < model.len() => format!("{:02}", time.minute()),
                TimePart::Minute => number(time.minute().into()),
                TimePart::Second if length < model.len() => format!("{:02}", time.second()),
                TimePart::Second => number(time.second().into()),
            },
            Piece::MonthName => {
                name(MONTHS[time.month() as usize - 1].split(' ').next().unwrap_or(""))
            }
            Piece::WeekdayName => name(WEEKDAYS[time.weekday().to_monday_zero_offset() as usize]),
            Piece::Nanoseconds => {
                let digits = format!("{:09}", time.subsec_nanosecond());
                format!("{:0<length$}", digits.trim_end_matches('0'))
            }
            Piece::Half => if time.hour() < 12 { "AM" } else { "PM" }.to_owned(),
            Piece::PackedClock => number(100 * i64::from(time.hour()) + i64::from(time.minute())),
            Piece::Unix(unit) => {
                (instant.as_nanosecond() / i128::from(1_000_000_000 / unit)).to_string()
            }
            Piece::Serial => (SERIAL_OF_1970 + instant.as_second() as f64 / 86_400.0).to_string(),
            Piece::Offset => String::new(),
        };
        end = span.end;
    }
    text + &model[end..]
}
