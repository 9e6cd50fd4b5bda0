//! Makes paragraphs of Z into a document that pdflatex can set with no style file.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;
use zparse::Name;

const PREAMBLE: &str = include_str!("preamble.tex");

/// TeX cannot read a line of any length, and people like short ones.
const WIDTH: usize = 100;

pub fn document(paragraphs: &str) -> String {
    let formulas = || paragraphs.lines().filter(|line| !line.starts_with('%'));
    let commands: BTreeSet<&str> = formulas().flat_map(commands).collect();
    let own = commands.into_iter().filter(|name| !is_known(name));
    let mut extras: String = own.map(|name| format!("\\zword{{{name}}}\n")).collect();
    let letters: BTreeSet<char> =
        formulas().flat_map(str::chars).filter(|c| !c.is_ascii()).collect();
    extras.extend(letters.into_iter().map(|c| {
        format!("\\DeclareUnicodeCharacter{{{:04X}}}{{{}}}\n", u32::from(c), character(c))
    }));
    let body: String = paragraphs.lines().map(wrapped).collect();
    format!("{PREAMBLE}{extras}\n\\begin{{document}}\n{body}\n\\end{{document}}\n")
}

fn commands(line: &str) -> impl Iterator<Item = &str> {
    let pieces = line.split('\\').skip(1);
    let names = pieces.filter_map(|piece| piece.split(|c: char| !c.is_ascii_alphabetic()).next());
    names.filter(|name| !name.is_empty())
}

/// Whether the preamble or LaTeX has the command. Any other is a name of the author's.
fn is_known(command: &str) -> bool {
    const LATEX: &str = "begin end section where in notin land lor lnot forall exists lambda mu \
        theta neq leq geq subset subseteq cup cap setminus bigcup bigcap mapsto oplus otimes uplus \
        langle rangle Delta Xi";
    LATEX.split(' ').any(|it| it == command) || PREAMBLE.contains(&format!("{{{command}}}{{"))
}

/// A letter of a name, in what every installation has. One that has no such form shows its code.
fn character(letter: char) -> String {
    #[rustfmt::skip]
    const ACCENTS: [(char, &str); 12] = [
        ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="),
        ('\u{306}', "u"), ('\u{307}', "."), ('\u{308}', "\""), ('\u{30A}', "r"), ('\u{30B}', "H"),
        ('\u{30C}', "v"), ('\u{327}', "c"),
    ];
    #[rustfmt::skip]
    const LETTERS: [(char, &str); 10] = [
        ('ß', "ss"), ('æ', "ae"), ('Æ', "AE"), ('œ', "oe"), ('Œ', "OE"), ('ø', "o"), ('Ø', "O"),
        ('ł', "l"), ('Ł', "L"), ('ı', "i"),
    ];
    let find = |table: &[(char, &'static str)], c| table.iter().find(|it| it.0 == c).map(|it| it.1);
    let command = Name::new(&letter.to_string()).latex();
    let text = match letter.nfd().collect::<Vec<_>>()[..] {
        _ if command.is_ascii() => return format!("\\ensuremath{{{command}}}"),
        [base, mark] if base.is_ascii() => {
            find(&ACCENTS, mark).map(|it| format!("\\{it}{{{base}}}"))
        }
        _ => find(&LETTERS, letter).map(|it| format!("\\{it}")),
    };
    match text {
        Some(text) => format!("\\mbox{{\\mdseries\\itshape{text}}}"),
        None => format!("\\mbox{{\\tiny[{:04X}]}}\\allowbreak", u32::from(letter)),
    }
}

/// `line` cut at its blanks, which means nothing to TeX or to Z.
fn wrapped(line: &str) -> String {
    let indent = if line.starts_with('%') { "%   " } else { "    " };
    let (mut text, mut width) = (String::new(), 0);
    for word in line.split_inclusive(' ') {
        if width + word.len() > WIDTH && width > indent.len() && word != "\\\\" {
            text.truncate(text.trim_end().len());
            text.extend(["\n", indent]);
            width = indent.len();
        }
        text += word;
        width += word.len();
    }
    text + "\n"
}
