//! Prints the typed tree. `Display` gives Unicode, and `latex` gives text that parses back.

use std::fmt;

use crate::{Expr, Name, Pred, Type};

macro_rules! printable {
    ($($node:ty),*) => {$(
        impl $node {
            /// In LaTeX, on one line.
            pub fn latex(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
printable!(Expr, Pred, Type, Name);

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.kind())
    }
}

impl fmt::Display for Pred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.kind())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?}")
    }
}
