//! Pieces of English for messages: plurals, lists and suggestions.

use std::fmt::Display;

/// A list is cut after this many items.
const LONGEST_LIST: usize = 12;

/// `1 case`, `2 cases`, `3 classes`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = match (number, noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{number} {noun}{ending}")
}

/// A share, rounded down so that `100.0%` means all.
pub fn percent(part: usize, whole: usize) -> String {
    let thousandths = (part * 1000).checked_div(whole).unwrap_or(1000);
    format!("{}.{}%", thousandths / 10, thousandths % 10)
}

/// Rows of a name and figures, in aligned columns.
pub fn table(rows: &[impl AsRef<[String]>]) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.as_ref().get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> =
        (0..rows.first().map_or(0, |row| row.as_ref().len())).map(width).collect();
    let line = |row: &[String]| {
        let cells =
            row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match column {
                0 => format!("{cell:<width$}"),
                _ => format!("{cell:>width$}"),
            });
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(|row| line(row.as_ref())).collect::<Vec<_>>().join("\n")
}

/// The text, cut after `longest` characters.
pub fn brief(text: &impl ToString, longest: usize) -> String {
    let text = text.to_string();
    match text.char_indices().nth(longest) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

/// `a, b, c`, or for a long list `a, b, c and 20 more`.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_at_checked(LONGEST_LIST) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}

/// Like [`list`], with each item in backquotes.
pub fn quoted_list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    list(items.into_iter().map(|item| format!("`{item}`")))
}

/// Says that there is no `kind` called `name`, and suggests the nearest of `known` or lists them.
pub fn unknown<T: AsRef<str>>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = T>,
) -> String {
    let known: Vec<T> = known.into_iter().collect();
    let known = known.iter().map(T::as_ref);
    let lower = name.to_lowercase();
    let nearest = known
        .clone()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= name.len().min(20))
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= (name.len() / 3).max(1))
        .min_by_key(|(distance, _)| *distance);
    match nearest {
        Some((_, nearest)) => format!("unknown {kind} `{name}`; did you mean `{nearest}`?"),
        None if known.len() == 0 => format!("unknown {kind} `{name}`; there are none"),
        None => format!("unknown {kind} `{name}`; expected one of {}", quoted_list(known)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_name_is_suggested_and_a_far_one_gets_the_list() {
        let known = ["Deposit", "Withdraw"];
        assert!(unknown("operation", "withdrwa", known).ends_with("did you mean `Withdraw`?"));
        assert!(unknown("operation", "Open", known).ends_with("one of `Deposit`, `Withdraw`"));
    }
}
