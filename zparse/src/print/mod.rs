//! Prints the typed tree. `Display` gives Unicode, and `latex` gives text that parses back.

mod formula;
mod words;

use std::fmt;

use formula::Printer;
use words::Markup;

use crate::{Expr, Name, Pred, Type};

impl Expr {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex, None).expr(self).text
    }

    /// In LaTeX, without the forms that only ISO Z has. Spivey's dialect writes a binding with
    /// the name of a schema, which `schema_of` gives for the binding's type.
    pub fn spivey_latex(&self, schema_of: &dyn Fn(&Type) -> Name) -> String {
        Printer(Markup::Latex, Some(schema_of)).expr(self).text
    }
}

impl Pred {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex, None).pred(self).text
    }

    /// Like [`Expr::spivey_latex`].
    pub fn spivey_latex(&self, schema_of: &dyn Fn(&Type) -> Name) -> String {
        Printer(Markup::Latex, Some(schema_of)).pred(self).text
    }
}

impl Type {
    /// In LaTeX, on one line.
    pub fn latex(&self) -> String {
        Printer(Markup::Latex, None).ty(self).text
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
        f.pad(&Printer(Markup::Unicode, None).expr(self).text)
    }
}

impl fmt::Display for Pred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer(Markup::Unicode, None).pred(self).text)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Printer(Markup::Unicode, None).ty(self).text)
    }
}
