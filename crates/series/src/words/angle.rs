//! Latitudes and longitudes in degrees, minutes and seconds, or with a hemisphere.

/// An angle in degrees, south and west negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    /// What its hemisphere says it is, if it has one.
    pub is_latitude: Option<bool>,
}

/// Reads `47°30'00"N`, `N 47 30.5`, `-2:15:00`, `47d30m00s`, `47-30-00N`, `473000N` or `47.5°`.
pub fn angle(cell: &str) -> Option<Angle> {
    if cell.len() > 48 {
        return None;
    }
    // After `m` for minutes, a last `s` stands for seconds and not for south.
    let text = if cell.contains('m') { cell.strip_suffix('s').unwrap_or(cell) } else { cell };
    let is_hemisphere = |c: char| "NSEWnsew".contains(c);
    let (hemisphere, text) = match (text.chars().next()?, text.chars().next_back()?) {
        (_, last) if is_hemisphere(last) => (Some(last), &text[..text.len() - 1]),
        (first, _) if is_hemisphere(first) => (Some(first), &text[1..]),
        _ => (None, text),
    };
    let hemisphere = hemisphere.map(|letter| letter.to_ascii_uppercase());
    let unsigned = text.trim().strip_prefix(['-', '−']);
    let text = unsigned.unwrap_or(text.trim().trim_start_matches('+')).replace(',', ".");
    let is_mark = |c: char| "°º˚'′’\"″”: dms".contains(c) || (c == '-' && hemisphere.is_some());
    let mut parts: Vec<&str> = text.split(is_mark).filter(|part| !part.is_empty()).collect();
    let is_plain = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !parts.iter().all(is_plain) || (unsigned.is_some() && hemisphere.is_some()) {
        return None;
    }
    // Aviation and some weather services write DDMM or DDMMSS before the hemisphere.
    if let ([packed], Some(_)) = (&parts[..], hemisphere) {
        let (packed, whole) = (*packed, packed.find('.').unwrap_or(packed.len()));
        parts = match whole {
            4 | 5 => vec![&packed[..whole - 2], &packed[whole - 2..]],
            6 | 7 => {
                vec![&packed[..whole - 4], &packed[whole - 4..whole - 2], &packed[whole - 2..]]
            }
            _ => parts,
        };
    }
    let (_, leading) = parts.split_last().filter(|_| parts.len() <= 3)?;
    if leading.iter().any(|part| part.contains('.')) {
        return None;
    }
    let mut degrees = 0.0;
    for (part, unit) in parts.iter().zip([1.0, 60.0, 3600.0]) {
        degrees += part.parse().ok().filter(|&value: &f64| unit == 1.0 || value <= 60.0)? / unit;
    }
    let is_negative = unsigned.is_some() || matches!(hemisphere, Some('S' | 'W'));
    Some(Angle {
        degrees: if is_negative { -degrees } else { degrees },
        is_latitude: hemisphere.map(|letter| matches!(letter, 'N' | 'S')),
    })
}

#[test]
fn every_spelling_gives_the_same_angle() {
    for cell in [
        "2°15'00W",
        "2° 15′ 00″ W",
        "W 2 15",
        "-2:15:00",
        "-2d15m00s",
        "2d15m00sW",
        "002-15-00W",
        "0021500W",
        "0215S",
        "2,25°S",
        "−2°15'",
    ] {
        assert_eq!(angle(cell).map(|angle| angle.degrees), Some(-2.25), "{cell}");
    }
    assert_eq!(angle("-0°30'").map(|angle| angle.degrees), Some(-0.5));
    for cell in ["2°75'N", "-2°N", "2.5°10'", "1 2 3 4", "N", "deg", "2024-01-02", ""] {
        assert_eq!(angle(cell), None, "{cell}");
    }
}
