//! Uninterpreted symbols, and unknown values of any sort made from them.

use super::definitions::Purpose;
use super::{DefinitionId, Id, Logic, Node, Sort, SortKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::labeling) struct Symbol(u32);

/// What the search should know about a symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::labeling) struct Role {
    /// Its values show in a witness.
    pub(in crate::labeling) visible: bool,
    /// It is a length.
    pub(in crate::labeling) natural: bool,
    /// How many instantiations led to it.
    pub(in crate::labeling) generation: u32,
    /// What says its value. The definition's parameters are the symbol's first arguments.
    pub(in crate::labeling) definition: Option<DefinitionId>,
}

pub(in crate::labeling) struct SymbolInfo {
    pub(in crate::labeling) role: Role,
    /// For an algebraic value: variables for its arguments, and over those, the argument of each
    /// constructor and the value's height. They are made when first needed.
    pub(in crate::labeling) parameters: Vec<Id>,
    pub(in crate::labeling) payloads: Vec<(u32, Id)>,
    height: Option<Id>,
}

impl Logic {
    pub(in crate::labeling) fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.0 as usize]
    }

    /// A new unknown function of `arguments`, with values of any sort.
    pub(in crate::labeling) fn unknown(&mut self, sort: Sort, arguments: &[Id], role: Role) -> Id {
        match self.sorts.kind(sort).clone() {
            SortKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.unknown(*part, arguments, role)).collect();
                self.tuple(parts)
            }
            SortKind::Set(element) => {
                let element = self.pattern(element);
                let all = [arguments, &self.leaves(element)].concat();
                let mut member = self.unknown(Sort::BOOL, &all, role);
                for side in
                    self.beyond_horizon(element).filter(|_| role.visible).into_iter().flatten()
                {
                    let has_all = self.unknown(Sort::BOOL, arguments, role);
                    member = self.select(side, has_all, member);
                }
                self.set(element, member)
            }
            _ => {
                self.symbols.push(SymbolInfo {
                    role,
                    parameters: Vec::new(),
                    payloads: Vec::new(),
                    height: None,
                });
                self.applied(Symbol(self.symbols.len() as u32 - 1), arguments, sort)
            }
        }
    }

    /// Some fixed value of a sort.
    pub(in crate::labeling) fn arbitrary(&mut self, sort: Sort) -> Id {
        self.derive(Purpose::Arbitrary(sort), Id::TRUE, |this| {
            this.unknown(sort, &[], Role::default())
        })
    }

    fn parameters(&mut self, symbol: Symbol, arguments: &[Id]) -> Vec<Id> {
        if self.symbol(symbol).parameters.len() != arguments.len() {
            self.symbols[symbol.0 as usize].parameters = self.fresh_like(arguments);
        }
        self.symbol(symbol).parameters.clone()
    }

    pub(super) fn unknown_payload(
        &mut self,
        symbol: Symbol,
        arguments: &[Id],
        constructor: u32,
        sort: Sort,
    ) -> Id {
        let parameters = self.parameters(symbol, arguments);
        let known = self
            .symbol(symbol)
            .payloads
            .iter()
            .find(|(other, _)| *other == constructor)
            .map(|it| it.1);
        let template = known.unwrap_or_else(|| {
            let role = self.symbol(symbol).role;
            let deeper =
                u32::from(self.sorts.is_recursive(sort) || !self.sorts.parts(sort).is_empty());
            let template = self.unknown(
                sort,
                &parameters,
                Role { generation: role.generation + deeper, ..role },
            );
            self.symbols[symbol.0 as usize].payloads.push((constructor, template));
            template
        });
        self.substitute(template, &parameters, arguments)
    }

    /// Gives a new algebraic unknown, whose arguments are variables, the argument of a constructor.
    pub(in crate::labeling) fn set_payload(&mut self, value: Id, constructor: u32, payload: Id) {
        if let Node::Unknown(symbol, arguments) = self.node(value).clone() {
            let info = &mut self.symbols[symbol.0 as usize];
            info.parameters = arguments.to_vec();
            info.payloads.push((constructor, payload));
        }
    }

    /// The height of an unknown value of a recursive type. It rules out values that contain themselves.
    pub(in crate::labeling) fn height_of_value(&mut self, value: Id) -> Option<Id> {
        let Node::Unknown(symbol, arguments) = self.node(value).clone() else { return None };
        if !self.sorts.is_recursive(self.sort(value)) {
            return None;
        }
        let parameters = self.parameters(symbol, &arguments);
        let template = self
            .symbol(symbol)
            .height
            .unwrap_or_else(|| self.unknown(Sort::INT, &parameters, Role::default()));
        self.symbols[symbol.0 as usize].height = Some(template);
        Some(self.substitute(template, &parameters, &arguments))
    }
}
