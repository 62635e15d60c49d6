//! Users' text, made to stay text in LaTeX, Markdown and HTML.

/// The commands for α to ω, with the final sigma in its place.
const GREEK: &str = r"\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega";
/// The same for Α to Ω, where Unicode leaves a gap before Σ.
const CAPITAL_GREEK: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P ? \Sigma T \Upsilon \Phi X \Psi \Omega";
/// The Latin letters that pdfLaTeX lacks in its default font encoding.
const UNKNOWN_LATIN: &str = "ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

/// Text that pdfLaTeX sets without any package. A letter that it lacks is shown by its code point.
pub fn latex(text: &str) -> String {
    let escape = |letter: char| {
        let greek = |names: &str, first: char| {
            format!("${}$", names.split(' ').nth(letter as usize - first as usize).unwrap_or("?"))
        };
        match letter {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{letter}"),
            // At the start of a line these would be read as an argument of the one before.
            '[' | ']' | '*' | '(' => format!("{{{letter}}}"),
            '\\' => r"\textbackslash{}".to_owned(),
            '~' => r"\textasciitilde{}".to_owned(),
            '^' => r"\textasciicircum{}".to_owned(),
            '"' => r#"\texttt{"}"#.to_owned(),
            '`' => r"\textasciigrave{}".to_owned(),
            '<' | '>' | '|' => format!("${letter}$"),
            '−' => "$-$".to_owned(),
            '†' => r"$\dagger$".to_owned(),
            '≤' => r"$\le$".to_owned(),
            '≥' => r"$\ge$".to_owned(),
            'α'..='ω' => greek(GREEK, 'α'),
            'Α'..='Ω' => greek(CAPITAL_GREEK, 'Α'),
            ' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '°' | '±' | '²' | '³' | 'µ' | '·' => {
                letter.to_string()
            }
            'À'..='ſ' if !UNKNOWN_LATIN.contains(letter) => letter.to_string(),
            _ if letter.is_whitespace() => " ".to_owned(),
            _ => format!("{{[}}U+{:04X}{{]}}", letter as u32),
        }
    };
    // Two hyphens would join into a dash.
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}

/// Text for one line or one table cell.
pub fn markdown(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => format!(r"\{letter}"),
        _ if letter.is_control() => " ".to_owned(),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

/// Text for an element or a quoted attribute.
pub fn html(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_left_that_either_would_obey() {
        assert_eq!(latex(r"[a_b] 5% \input{x}"), r"{[}a\_b{]} 5\% \textbackslash{}input\{x\}");
        assert_eq!(
            latex("Molène μ ω Σ Ω 北"),
            r"Molène $\mu$ $\omega$ $\Sigma$ $\Omega$ {[}U+5317{]}"
        );
        assert_eq!(markdown("a|b <i>*c*\n"), r"a\|b &lt;i&gt;\*c\* ");
    }
}
