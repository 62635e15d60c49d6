//! Text and numbers as HTML.

/// A name or a unit is cut after this many letters.
pub const LONGEST_NAME: usize = 100;

/// A user's text as HTML that shows just that text, cut after `most` letters.
pub fn escaped(text: &str, most: usize) -> String {
    let mut html = String::new();
    for letter in text.chars().take(most) {
        match letter {
            '&' => html += "&amp;",
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            '"' => html += "&quot;",
            _ if letter.is_control() && letter != '\n' => html.push(' '),
            _ => html.push(letter),
        }
    }
    html + if text.chars().nth(most).is_some() { "…" } else { "" }
}

/// A name, whose direction of writing does not reach the text around it.
pub fn name(text: &str) -> String {
    format!("<bdi>{}</bdi>", escaped(text, LONGEST_NAME))
}

pub fn list(items: &[String]) -> String {
    let items: String = items.iter().map(|item| format!("<li>{item}</li>\n")).collect();
    format!("<ul>\n{items}</ul>\n")
}

/// The decimals that give a number of this size so many significant digits.
pub fn decimals_for(size: f64, digits: u8) -> usize {
    if size > 0.0 { (f64::from(digits) - 1.0 - size.log10().floor()) as usize } else { 0 }
}

/// A number that is not negative, with commas between its thousands.
pub fn number(value: f64, decimals: usize) -> String {
    if value >= 1e15 || (decimals > 9 && value > 0.0) {
        return format!("{value:.2e}");
    }
    let mut text = format!("{value:.*}", decimals.min(9));
    let whole = text.find('.').unwrap_or(text.len());
    (1..whole)
        .rev()
        .filter(|place| (whole - place) % 3 == 0)
        .for_each(|place| text.insert(place, ','));
    text
}

/// A price or a distance, with the decimals that it has.
pub fn amount(value: f64) -> String {
    let is_whole = |decimals: &usize| {
        let shifted = value * 10f64.powi(*decimals as i32);
        (shifted - shifted.round()).abs() <= 1e-9 * shifted
    };
    let most = decimals_for(value, 4).max(2);
    number(value, (0..most).find(is_whole).unwrap_or(most))
}

/// "1 sensor", "1,200 sensors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[test]
fn numbers_read_as_people_write_them() {
    let amounts = [0.0, 0.1 + 0.2, 2500.0, 1_234_567.891, 0.000_123_456].map(amount);
    assert_eq!(amounts, ["0", "0.3", "2,500", "1,234,567.89", "0.0001235"]);
    let errors = [0.0345, 345.6, 3e-20].map(|error| number(error, decimals_for(error, 2)));
    assert_eq!(errors, ["0.035", "346", "3.00e-20"]);
    assert_eq!(escaped("<b>&\u{7}…more", 6), "&lt;b&gt;&amp; ……");
}
