//! Writes ZML's declarations, expressions and predicates as tokens.

use super::xml::Element;
use crate::markup::{Kind, Token, unicode};
use crate::source::Problem;
use crate::tree::subscript;
use crate::{Name, Span};

type Written = Result<(), Problem>;

#[derive(Default)]
pub(super) struct Writer {
    pub tokens: Vec<Token>,
}

pub(super) fn unexpected(element: &Element) -> Problem {
    Problem::error(element.span, format!("the ZML element `{}` is not expected here", element.name))
}

pub(super) fn incomplete(element: &Element) -> Problem {
    Problem::error(element.span, format!("this `{}` lacks one of its parts", element.name))
}

pub(super) fn operand(element: &Element, position: usize) -> Result<&Element, Problem> {
    element.children.get(position).ok_or_else(|| incomplete(element))
}

fn strokes(elements: &[Element]) -> String {
    let stroke = |element: &Element| match element.name.as_str() {
        "NextStroke" => "'".to_string(),
        "InStroke" => "?".to_string(),
        "OutStroke" => "!".to_string(),
        _ => subscript(element.attribute("Digit").unwrap_or_default()),
    };
    elements.iter().map(stroke).collect()
}

/// The key for a connective or binder, which has an element for predicates and one for schemas.
fn key_of(element: &Element) -> &'static str {
    let name = element.name.as_str();
    match name.strip_suffix("Pred").or(name.strip_suffix("Expr")).unwrap_or_default() {
        "And" => "∧",
        "Or" => "∨",
        "Implies" => "⇒",
        "Iff" => "⇔",
        "Comp" => "⨟",
        "Pipe" => "⨠",
        "Proj" => "⨡",
        "Neg" => "¬",
        "Pre" => "pre",
        "Power" => "ℙ",
        "Forall" => "∀",
        "Exists" => "∃",
        "Exists1" => "∃₁",
        "Lambda" => "λ",
        "Mu" => "μ",
        "Let" => "let",
        "True" => "true",
        "False" => "false",
        _ => "",
    }
}

impl Writer {
    pub fn key(&mut self, spelling: &str, at: &Element) {
        self.tokens.push(Token::new(Kind::spelt(spelling), at.span));
    }

    pub fn words(&mut self, text: &str, at: &Element) {
        let tokens = unicode::formula(text.trim(), Span::new(at.span.file, 0, 0));
        self.tokens.extend(tokens.into_iter().map(|token| Token::new(token.kind, at.extent)));
    }

    pub fn each(
        &mut self,
        elements: &[Element],
        separator: &str,
        write: impl Fn(&mut Writer, &Element) -> Written,
    ) -> Written {
        for (position, element) in elements.iter().enumerate() {
            if position > 0 {
                self.key(separator, element);
            }
            write(self, element)?;
        }
        Ok(())
    }

    pub fn enclosed(
        &mut self,
        open: &str,
        close: &str,
        at: &Element,
        write: impl FnOnce(&mut Writer) -> Written,
    ) -> Written {
        self.key(open, at);
        write(self)?;
        self.key(close, at);
        Ok(())
    }

    fn list(&mut self, open: &str, close: &str, at: &Element, separator: &str) -> Written {
        self.enclosed(open, close, at, |w| w.each(at.list("ZExprList"), separator, Writer::term))
    }

    pub fn name(&mut self, element: &Element) -> Written {
        let word = element.child("Word").ok_or_else(|| incomplete(element))?;
        let strokes = strokes(element.list("ZStrokeList"));
        let is_operator = word.text.split(' ').any(|part| part == "_" || part == ",,");
        let decorate = |part: &str| match part {
            "_" | ",," => format!("{part} "),
            _ => format!("{part}{strokes} "),
        };
        let text: String = word.text.split_whitespace().map(decorate).collect();
        self.words(&if is_operator { format!("( {text})") } else { text }, word);
        Ok(())
    }

    pub fn schema_text(&mut self, text: &Element, bar: &str) -> Written {
        self.each(text.list("ZDeclList"), ";", Writer::declaration)?;
        if let Some(predicate) = text.children.iter().find(|child| child.name != "ZDeclList") {
            self.key(bar, predicate);
            self.term(predicate)?;
        }
        Ok(())
    }

    fn declaration(&mut self, element: &Element) -> Written {
        match element.name.as_str() {
            "VarDecl" => {
                self.each(element.list("ZNameList"), ",", Writer::name)?;
                self.key(":", element);
            }
            "ConstDecl" => {
                self.name(operand(element, 0)?)?;
                self.key("==", element);
            }
            "InclDecl" => return self.term(operand(element, 0)?),
            _ => return Err(unexpected(element)),
        }
        self.term(operand(element, 1)?)
    }

    pub fn term(&mut self, element: &Element) -> Written {
        self.enclosed("(", ")", element, |writer| writer.bare_term(element))
    }

    /// Writes the operand at `position`, after `before` if that is not empty.
    fn part(&mut self, before: &str, element: &Element, position: usize) -> Written {
        if !before.is_empty() {
            self.key(before, element);
        }
        self.term(operand(element, position)?)
    }

    /// Writes nested conjunctions or disjunctions as one chain.
    fn chain(&mut self, element: &Element, key: &str) -> Written {
        self.each(&element.children, key, |writer, part| match key_of(part) == key {
            true => writer.chain(part, key),
            false => writer.term(part),
        })
    }

    fn binding(&mut self, element: &Element) -> Written {
        self.schema_text(operand(element, 0)?, "|")?;
        if element.children.len() > 1 { self.part("⦁", element, 1) } else { Ok(()) }
    }

    fn bare_term(&mut self, element: &Element) -> Written {
        match key_of(element) {
            "" => return self.other_term(element),
            key @ ("∧" | "∨") => return self.chain(element, key),
            key @ ("¬" | "pre" | "ℙ") => return self.part(key, element, 0),
            key @ ("true" | "false") => self.key(key, element),
            key @ ("∀" | "∃" | "∃₁" | "λ" | "μ" | "let") => {
                self.key(key, element);
                self.binding(element)?;
            }
            key => self.part("", element, 0).and_then(|()| self.part(key, element, 1))?,
        }
        Ok(())
    }

    fn other_term(&mut self, element: &Element) -> Written {
        let first = || operand(element, 0);
        match element.name.as_str() {
            "RefExpr" => {
                self.name(first()?)?;
                let is_inferred = ["Explicit", "Mixfix"]
                    .iter()
                    .all(|key| element.attribute(key) == Some("false"));
                if is_inferred || element.list("ZExprList").is_empty() {
                    Ok(())
                } else {
                    self.list("[", "]", element, ",")
                }
            }
            "NumExpr" => {
                let digits = first()?.attribute("Value").ok_or_else(|| incomplete(element))?;
                self.words(digits, element);
                Ok(())
            }
            "SetExpr" => self.list("{", "}", element, ","),
            "TupleExpr" => self.list("(", ")", element, ","),
            "ProdExpr" => self.list("(", ")", element, "×"),
            "ExprPred" => self.bare_term(first()?),
            "SchExpr" => self.enclosed("[", "]", element, |w| w.schema_text(first()?, "|")),
            "SetCompExpr" => self.enclosed("{", "}", element, |writer| {
                writer.binding(element)?;
                // Without a bar, a lone schema would be a display.
                if element.children.len() == 1 && first()?.children.len() == 1 {
                    writer.words("| true", element);
                }
                Ok(())
            }),
            "BindExpr" => self.enclosed("⦉", "⦊", element, |writer| {
                writer.each(element.list("ZDeclList"), ",", Writer::declaration)
            }),
            "CondExpr" => ["if", "then", "else"]
                .iter()
                .zip(0..)
                .try_for_each(|(k, i)| self.part(k, element, i)),
            "ApplExpr" => self.application(element),
            "MemPred" => {
                self.part("", element, 0)?;
                let right = operand(element, 1)?;
                match (element.attribute("Mixfix"), right.name.as_str(), right.list("ZExprList")) {
                    (Some("true"), "SetExpr", [_]) => self.part("=", operand(right, 0)?, 0),
                    _ => self.part("∈", element, 1),
                }
            }
            "ThetaExpr" => self
                .part("θ", element, 0)
                .map(|()| self.stroke(element.list("ZStrokeList"), element)),
            _ => self.suffixed_term(element),
        }
    }

    fn stroke(&mut self, elements: &[Element], at: &Element) {
        if !elements.is_empty() {
            self.tokens.push(Token::new(Kind::Stroke(Name::new(&strokes(elements))), at.span));
        }
    }

    fn suffixed_term(&mut self, element: &Element) -> Written {
        let known = ["DecorExpr", "BindSelExpr", "TupleSelExpr", "HideExpr", "RenameExpr"];
        if !known.contains(&element.name.as_str()) {
            return Err(unexpected(element));
        }
        self.part("", element, 0)?;
        let suffix = operand(element, 1)?;
        match element.name.as_str() {
            "DecorExpr" => self.stroke(&element.children[1..], element),
            "BindSelExpr" => {
                self.key(".", element);
                self.name(suffix)?;
            }
            "TupleSelExpr" => {
                self.words(&format!(".{}", suffix.attribute("Value").unwrap_or_default()), element)
            }
            "HideExpr" => {
                self.key("⧹", element);
                self.enclosed("(", ")", element, |w| w.each(&suffix.children, ",", Writer::name))?;
            }
            _ => self.enclosed("[", "]", element, |writer| {
                writer.each(&suffix.children, ",", |w, pair| {
                    w.each(&pair.children, "/", Writer::name)
                })
            })?,
        }
        Ok(())
    }

    /// ZML writes a sequence display as an operator applied to a set of pairs.
    fn application(&mut self, element: &Element) -> Written {
        let name = operand(element, 0)?.child("ZName").and_then(|name| name.child("Word"));
        let parts: Vec<&str> =
            name.map_or(Vec::new(), |word| word.text.split_whitespace().collect());
        let (open, close) = match parts.as_slice() {
            ["⟨" | "〈" | "\u{2329}", ",,", _] => ("⟨", "⟩"),
            ["⟦" | "〚", ",,", _] => ("⟦", "⟧"),
            _ => return self.part("", element, 0).and_then(|()| self.part("", element, 1)),
        };
        let pairs = operand(element, 1)?.list("ZExprList");
        self.enclosed(open, close, element, |writer| {
            writer.each(pairs, ",", |writer, pair| writer.part("", operand(pair, 0)?, 1))
        })
    }
}
