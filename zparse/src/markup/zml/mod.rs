//! Reads ZML, CZT's XML markup, by writing its tree out as fully bracketed tokens.

mod formula;
mod xml;

use formula::Writer;
use xml::Element;

use super::{Block, BlockKind, Kind, Reader, Token, WHERE, unicode};
use crate::Name;
use crate::source::Problem;

pub(super) fn is_zml(text: &str) -> bool {
    let text = text.trim_start();
    let is_root = |tag: &str| tag.rsplit([':', '<']).next() == Some("Spec");
    text.starts_with("<?xml")
        || text.starts_with('<') && text.split([' ', '>', '\n']).take(1).any(is_root)
}

impl Reader<'_> {
    pub(super) fn zml(&mut self, text: &str, file: u32) {
        let root = match xml::parse(text, file) {
            Ok(root) if root.name == "Spec" => root,
            Ok(root) => {
                let message =
                    format!("this XML is not ZML: its root is `{}`, not `Spec`", root.name);
                return self.problems.push(Problem::error(root.span, message));
            }
            Err(problem) => return self.problems.push(problem),
        };
        let paragraphs = root
            .children
            .iter()
            .flat_map(|section| std::iter::once(section).chain(section.list("ZParaList")));
        let mut blocks = Vec::new();
        for element in paragraphs {
            let mut writer = Writer::default();
            match writer.paragraph(element) {
                Ok(kind) => {
                    blocks.push(Block { kind, tokens: writer.tokens, span: element.extent })
                }
                Err(problem) => self.problems.push(problem),
            }
        }
        let mut all: Vec<_> = blocks.iter_mut().map(|block| &mut block.tokens).collect();
        unicode::reserve_words(&mut all, &|word| {
            ["if", "then", "else", "let", "pre"].contains(&word.as_str())
        });
        blocks.into_iter().for_each(|block| self.add_block(block));
    }
}

impl Writer {
    fn paragraph(&mut self, element: &Element) -> Result<BlockKind, Problem> {
        match element.name.as_str() {
            "ZSect" => self.header(element),
            "GivenPara" => self.formals(element)?,
            "FreePara" => self.each(element.list("ZFreetypeList"), ";", Writer::free_type)?,
            "ConjPara" => {
                self.formals(element)?;
                self.key("⊢", element);
                self.term(formula::operand(element, element.children.len().saturating_sub(1))?)?;
            }
            "OptempPara" => self.template(element),
            "AxPara" => return self.axiomatic(element),
            _ => return Err(formula::unexpected(element)),
        }
        Ok(BlockKind::Unboxed)
    }

    fn header(&mut self, section: &Element) {
        self.key("section", section);
        let parents = section.children.iter().filter_map(|child| child.child("Word"));
        for (position, name) in section.child("Name").into_iter().chain(parents).enumerate() {
            if position > 0 {
                self.key(if position == 1 { "parents" } else { "," }, name);
            }
            self.tokens.push(Token::new(Kind::Word(Name::new(name.text.trim())), name.span));
        }
    }

    fn formals(&mut self, element: &Element) -> Result<(), Problem> {
        match element.list("ZNameList") {
            [] => Ok(()),
            names => {
                self.enclosed("[", "]", element, |writer| writer.each(names, ",", Writer::name))
            }
        }
    }

    fn free_type(&mut self, element: &Element) -> Result<(), Problem> {
        self.name(formula::operand(element, 0)?)?;
        self.key("::=", element);
        self.each(element.list("ZBranchList"), "|", |writer, branch| {
            writer.name(formula::operand(branch, 0)?)?;
            let domain = branch.children.get(1);
            domain
                .map_or(Ok(()), |domain| writer.enclosed("⟪", "⟫", branch, |w| w.term(domain)))
        })
    }

    fn template(&mut self, element: &Element) {
        self.key(&element.attribute("Cat").unwrap_or_default().to_lowercase(), element);
        if let Some(precedence) = element.attribute("Prec") {
            self.tokens.push(Token::new(Kind::Number(Name::new(precedence)), element.span));
            let to_right = element.attribute("Assoc") == Some("Right");
            self.key(if to_right { "rightassoc" } else { "leftassoc" }, element);
        }
        self.key("(", element);
        for part in &element.children {
            match part.child("Word") {
                Some(word) => self.words(&word.text, word),
                None => {
                    self.key(if part.attribute("List") == Some("true") { ",," } else { "_" }, part)
                }
            }
        }
        self.key(")", element);
    }

    fn axiomatic(&mut self, element: &Element) -> Result<BlockKind, Problem> {
        let text = element.child("ZSchText").ok_or_else(|| formula::incomplete(element))?;
        match (element.attribute("Box"), text.list("ZDeclList")) {
            (Some("SchBox" | "OmitBox"), [definition]) if definition.name == "ConstDecl" => {
                self.name(formula::operand(definition, 0)?)?;
                self.formals(element)?;
                self.key("==", definition);
                self.term(formula::operand(definition, 1)?)?;
                Ok(BlockKind::Unboxed)
            }
            _ => {
                self.formals(element)?;
                self.schema_text(text, WHERE)?;
                Ok(BlockKind::Axiomatic)
            }
        }
    }
}
