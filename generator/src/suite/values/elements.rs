//! Names for the elements of given sets: `account1`, `account2`, or the tester's own.

use std::collections::{BTreeMap, BTreeSet};

use zparse::{GlobalId, GlobalKind, Specification};

#[derive(Debug, Clone, Default)]
pub struct ElementNames {
    sets: BTreeMap<GlobalId, Naming>,
}

#[derive(Debug, Clone, Default)]
struct Naming {
    /// The names of the first elements.
    own: Vec<String>,
    /// The rest are this and a number.
    stem: String,
}

impl ElementNames {
    /// Names that begin with those in `own`, and clash with nothing in the specification.
    pub fn new(specification: &Specification, own: &[(GlobalId, Vec<String>)]) -> ElementNames {
        let variables = specification.schemas().iter().flat_map(|schema| &schema.variables);
        let names = (specification.globals().iter().map(|global| global.id.name().as_str()))
            .chain(variables.map(|variable| variable.name.as_str()))
            .chain(own.iter().flat_map(|(_, names)| names).map(String::as_str));
        let mut taken: BTreeSet<String> = names
            .filter(|name| name.ends_with(|c: char| c.is_ascii_digit()))
            .map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned())
            .collect();

        let mut sets = BTreeMap::new();
        for global in specification.globals() {
            if !matches!(global.kind, GlobalKind::GivenSet) {
                continue;
            }
            let mut stem = global.id.name().as_str().to_lowercase();
            stem.retain(|c| c.is_ascii_alphanumeric() || c == '_');
            if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
                stem.insert_str(0, "element");
            }
            while stem.ends_with(|c: char| c.is_ascii_digit()) || !taken.insert(stem.clone()) {
                stem.push(if stem.ends_with('_') { 'x' } else { '_' });
            }
            let own = own.iter().find(|(set, _)| *set == global.id);
            sets.insert(
                global.id,
                Naming { own: own.map_or(Vec::new(), |(_, names)| names.clone()), stem },
            );
        }
        ElementNames { sets }
    }

    /// These names, and for any further element one made from its set's.
    pub fn exactly(own: impl Iterator<Item = (GlobalId, Vec<String>)>) -> ElementNames {
        let naming = |(set, own): (GlobalId, _)| {
            (set, Naming { own, stem: set.name().as_str().to_lowercase() })
        };
        ElementNames { sets: own.map(naming).collect() }
    }

    /// How many elements of a set have names of their own.
    pub fn count_in(&self, set: GlobalId) -> u32 {
        self.sets.get(&set).map_or(0, |naming| naming.own.len() as u32)
    }

    pub fn count(&self) -> usize {
        self.sets.values().map(|naming| naming.own.len()).sum()
    }

    pub fn name(&self, set: GlobalId, number: u32) -> String {
        let naming = self.sets.get(&set);
        naming.and_then(|naming| naming.own.get(number as usize).cloned()).unwrap_or_else(|| {
            let stem = naming.map_or("element", |naming| &naming.stem);
            format!("{stem}{}", u64::from(number) + 1)
        })
    }
}
