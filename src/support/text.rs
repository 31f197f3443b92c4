//! Small helpers for text that comes from a user's files and goes into messages.

use std::borrow::Cow;

/// The text with everything that could steer a terminal spelled out as an escape.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Controls, the marks that change the direction of text, and the two code points that XML forbids.
pub(crate) fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Like [`printable`], but line ends stay.
pub(crate) fn printable_lines(text: &str) -> String {
    let lines: Vec<String> = text.lines().map(printable).collect();
    lines.join("\n")
}

/// Bytes as text: UTF-8 where they are that, else the Western Windows code page.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The start of some offending bytes, in backticks.
pub(crate) fn quote(bytes: &[u8]) -> String {
    const SHOWN: usize = 60;
    let text = decode(&bytes[..bytes.len().min(4096)]);
    let start: String = text.chars().take(SHOWN).collect();
    if start.len() < text.len() { format!("`{start}…`") } else { format!("`{start}`") }
}

/// "a, b and c", with the tail of a long list counted rather than named.
pub(crate) fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    const NAMED: usize = 50;
    let mut items = items.into_iter();
    let mut named: Vec<String> = items.by_ref().take(NAMED).map(|item| item.as_ref().to_owned()).collect();
    let more = items.count();
    if more > 0 {
        named.push(format!("{more} more"));
    }
    match named.split_last() {
        None => "none".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}

/// Names that are more alike than this, from 0 to 1, differ by no more than a slip of the fingers or a suffix.
const NEAR: f64 = 0.75;

/// The names that are near a word, the nearest first.
pub(crate) fn near_names<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let likeness = |name: &str| strsim::jaro_winkler(&word.to_lowercase(), &name.to_lowercase());
    let mut near: Vec<&str> = known.filter(|name| likeness(name) > NEAR).collect();
    near.sort_by(|one, other| likeness(other).total_cmp(&likeness(one)));
    near
}

/// Help for a word that is none of `known`: the nearest one, if any is near, and then all, unless they would bury it.
pub(crate) fn choices<T: AsRef<str>>(word: &str, noun: &str, known: impl IntoIterator<Item = T>) -> String {
    const FEW: usize = 24;
    let word = word.to_lowercase();
    let mut count = 0;
    let mut nearest = None;
    let mut likeness_to_beat = NEAR;
    // The paths of a million scopes do not fit in memory together, so each is compared as it is listed.
    let listed = list(known.into_iter().inspect(|name| {
        count += 1;
        let likeness = strsim::jaro_winkler(&word, &name.as_ref().to_lowercase());
        if likeness > likeness_to_beat {
            nearest = Some(name.as_ref().to_owned());
            likeness_to_beat = likeness;
        }
    }));
    let all = format!("The {noun} are {listed}.");
    match nearest {
        Some(name) if count > FEW => format!("Did you mean `{name}`?"),
        Some(name) => format!("Did you mean `{name}`? {all}"),
        None => all,
    }
}

/// "1 frame", "2 frames".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    if count == 1 { format!("1 {noun}") } else { format!("{count} {noun}s") }
}

/// The text as one word of a command, for this system's shells.
pub(crate) fn shell_word(text: &str) -> String {
    if cfg!(windows) { windows_word(text) } else { posix_word(text) }
}

fn posix_word(text: &str) -> String {
    if is_bare_word(text, "-_=./:,+@%") {
        text.to_owned()
    } else if text.contains(['!', '$', '`', '"', '\\']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

/// cmd knows no single quotes, and PowerShell makes a list of a bare comma.
fn windows_word(text: &str) -> String {
    if is_bare_word(text, r"-_=./:+\") {
        return text.to_owned();
    }
    // A backslash before the closing quote would escape it.
    let closing_backslashes = &text[text.trim_end_matches('\\').len()..];
    format!("\"{}{closing_backslashes}\"", text.replace('"', "\"\""))
}

fn is_bare_word(text: &str, marks: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || marks.contains(c))
}

/// Splits "Channel 12" into "Channel " and 12.
pub(crate) fn split_number(text: &str) -> Option<(&str, u32)> {
    let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let number = text[stem.len()..].parse().ok()?;
    Some((stem, number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_never_reach_a_terminal() {
        assert_eq!(printable("a\x1b[2Jµ\u{9b}\u{202e}\n"), r"a\u{1b}[2Jµ\u{9b}\u{202e}\n");
    }

    #[test]
    fn a_near_word_is_offered_and_a_far_one_is_not() {
        let known = ["kcg047", "tcg057"];
        assert_eq!(
            choices("kcg47", "panels", known),
            "Did you mean `kcg047`? The panels are kcg047 and tcg057."
        );
        assert_eq!(choices("zebra", "panels", known), "The panels are kcg047 and tcg057.");
    }

    #[test]
    fn shell_words_are_quoted_only_where_needed() {
        assert_eq!(shell_word("CP=CH1"), "CP=CH1");
        assert_eq!(shell_word("CP=Channel 1"), "\"CP=Channel 1\"");
        assert_eq!(posix_word("CP=!it's"), r"'CP=!it'\''s'");
        assert_eq!(windows_word("CP=!CH1"), "\"CP=!CH1\"");
        assert_eq!(windows_word(r"captures\lcd.vcd"), r"captures\lcd.vcd");
        assert_eq!(windows_word(r"my export\"), r#""my export\\""#);
    }
}
