//! Prints the typed tree. `Display` gives Unicode, and `latex` gives text that parses back.

mod formula;
mod words;

use std::fmt;

use formula::Printer;
use words::Markup;
pub(crate) use words::latex_word;

use crate::{Expr, Name, Pred, Type};

impl Expr {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex).expr(self).text
    }
}

impl Pred {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex).pred(self).text
    }
}

impl Type {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex).ty(self).text
    }
}

impl Name {
    /// In LaTeX, with its escapes.
    pub fn latex(&self) -> String {
        Markup::Latex.name(*self)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer(Markup::Unicode).expr(self).text)
    }
}

impl fmt::Display for Pred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer(Markup::Unicode).pred(self).text)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer(Markup::Unicode).ty(self).text)
    }
}
