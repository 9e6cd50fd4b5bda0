//! Reads programs, and the goals that call them.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::{CallSite, Converter, conjuncts, prolog};
use crate::goal::Goal;
use crate::labeling::type_error;
use crate::program::{Clause, Program, Signature, Source, Typed, Types};
use crate::syntax::vocabulary::TYPED_MARKER;
use crate::syntax::{self, Fault, Operators, Raw, SyntaxError};

/// Whether a fact describes types or a state machine, and so defines nothing.
fn is_declaration(raw: &Raw) -> bool {
    match raw.functor() {
        Some(("def_type", [_, _]) | ("dec_p_type" | "dec_pp_type", [_])) => true,
        Some(("parameters" | "variables", [names])) => names.items().is_some(),
        Some(("axiom" | "invariant" | "initial" | "operation" | "theorem" | "setpp", [name])) => {
            name.atom().is_some()
        }
        _ => false,
    }
}

type Definition<'a> = (Signature, &'a [Raw], Option<&'a Raw>);

/// The predicate, head arguments and body that a term of a program defines, if any.
fn definition(raw: &Raw) -> Result<Option<Definition<'_>>, Fault> {
    let (head, body) = match raw.functor() {
        Some((":-", [head, body])) => (head, Some(body)),
        Some((":-", [directive])) => {
            if prolog::is_setting(directive)
                || is_declaration(directive)
                || prolog::import(raw).is_some()
            {
                return Ok(None);
            }
            let advice = directive.functor().and_then(|(name, _)| prolog::advice(name));
            let advice = advice.map_or(String::new(), |it| format!(": {it}"));
            return Err(directive.fault(format!("this directive is not supported{advice}")));
        }
        _ if is_declaration(raw) => return Ok(None),
        _ => (raw, None),
    };
    let (name, arguments) =
        head.functor().ok_or_else(|| head.fault("expected the head of a clause"))?;
    if head.by_operator || syntax::is_built_in(name, arguments.len()) {
        return Err(
            head.fault(format!("{name}/{} is built in and cannot be defined", arguments.len()))
        );
    }
    Ok(Some(((name.into(), arguments.len()), arguments, body)))
}

/// A directive or a fact, without the `:-`.
fn statement(raw: &Raw) -> &Raw {
    if let Some((":-", [directive])) = raw.functor() { directive } else { raw }
}

/// Whether a directive switches the checking of types on, or off.
fn type_switch(raw: &Raw) -> Option<bool> {
    let name = statement(raw).atom().filter(|_| raw.atom().is_none())?;
    [false, true].into_iter().find(|on| &**name == if *on { TYPED_MARKER } else { "notype_check" })
}

/// Points at the dot before a formula that stands where a clause should.
fn stray_dot(text: &str, raws: &[Raw]) -> Option<Fault> {
    let is_formula = |raw: &Raw| raw.by_operator && !matches!(raw.functor(), Some((":-", _)));
    let [clause, _] = raws.windows(2).find(|pair| is_formula(&pair[1]))? else { return None };
    let (sentence, _) = syntax::split_sentence(text.get(clause.offset..)?)?;
    let message = "this dot ends the clause, but a formula follows; should it be `&`?";
    Some(Fault::new(clause.offset + sentence.len() - 1, message))
}

impl Program {
    /// Adds the clauses of a text. After an error the program is as it was.
    ///
    /// The files that it consults are the caller's to load: [`Program::imports`] lists them.
    pub fn load(&mut self, text: &str) -> Result<(), SyntaxError> {
        self.load_named("", text)
    }

    /// As [`Program::load`], but in place of an earlier text of this name, which messages also use.
    pub fn load_named(&mut self, name: &str, text: &str) -> Result<(), SyntaxError> {
        let raws = syntax::read_clauses(&prolog::without_driver(text), &Operators::standard())?;
        let added = match stray_dot(text, &raws) {
            Some(fault) => Err(fault),
            None => self.add(Source { name: name.into(), text: text.into(), raws }),
        };
        added.map_err(|fault| fault.locate(text))
    }

    /// The files that a text names in `consult` and `add_lib` directives.
    pub fn imports(text: &str) -> Result<Vec<String>, SyntaxError> {
        let raws = syntax::read_clauses(&prolog::without_driver(text), &Operators::standard())?;
        Ok(raws.iter().filter_map(prolog::import).map(str::to_owned).collect())
    }

    /// Adds clauses that have been read already.
    pub fn add_clauses(&mut self, raws: &[Raw]) -> Result<(), Fault> {
        self.add(Source { raws: raws.to_vec(), ..Source::default() })
    }

    fn add(&mut self, source: Source) -> Result<(), Fault> {
        let is_kept = |old: &&Arc<Source>| source.name.is_empty() || old.name != source.name;
        let mut program = self.clone();
        if !self.sources.iter().all(|old| is_kept(&old)) {
            program = Program::new();
            self.sources.iter().filter(is_kept).try_for_each(|old| program.append(old.clone()))?;
        }
        program.append(Arc::new(source))?;
        if program.checks_types == Some(true) {
            let is_new = |error: &&(usize, _, Option<_>)| {
                error.0 + 1 == program.sources.len() && error.2.is_none()
            };
            if let Some((_, fault, _)) = program.with_types().errors.iter().find(is_new) {
                return Err(fault.clone());
            }
        }
        *self = program;
        Ok(())
    }

    fn append(&mut self, source: Arc<Source>) -> Result<(), Fault> {
        let definitions = source.raws.iter().filter_map(|raw| definition(raw).transpose());
        let definitions: Vec<Definition> = definitions.collect::<Result<_, _>>()?;
        let new: BTreeSet<(&str, usize)> =
            definitions.iter().map(|((name, arity), ..)| (&**name, *arity)).collect();
        let is_defined =
            |name: &str, arity| new.contains(&(name, arity)) || self.defines(name, arity);
        let clauses = definitions
            .iter()
            .map(|(name, head, body)| super::clause(name, head, *body, &is_defined, None));
        let clauses: Vec<Clause> = clauses.collect::<Result<_, _>>()?;
        self.extend(definitions.into_iter().map(|(signature, ..)| signature).zip(clauses));
        self.checks_types = source.raws.iter().rev().find_map(type_switch).or(self.checks_types);
        self.sources.push(source);
        self.typed = OnceLock::new();
        Ok(())
    }

    /// The facts and directives that declare something, each with the number of its source.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (usize, &Raw)> {
        let all = (0..)
            .zip(&self.sources)
            .flat_map(|(at, it)| it.raws.iter().map(move |raw| (at, statement(raw))));
        all.filter(|(_, raw)| is_declaration(raw))
    }

    /// The program read again, with its types.
    pub(crate) fn with_types(&self) -> &Typed {
        self.typed.get_or_init(|| {
            let is_defined = |name: &str, arity| self.defines(name, arity);
            let mut converter = Converter::new(&is_defined, Vec::new(), Some(Types::default()));
            let (sources, declarations): (Vec<_>, Vec<_>) = self.declarations().unzip();
            let error = converter.declare_types(declarations.into_iter()).err();
            let mut errors = Vec::from_iter(error.map(|(at, fault)| (sources[at], fault, None)));
            let (mut types, mut clauses) = (converter.types(), Vec::new());
            for (number, source) in self.sources.iter().enumerate() {
                for (signature, head, body) in
                    source.raws.iter().filter_map(|it| definition(it).ok()?)
                {
                    match super::clause(&signature, head, body, &is_defined, Some(&mut types)) {
                        Ok(clause) => clauses.push((signature, clause)),
                        // A predicate without `dec_p_type` may be meant for untyped goals only.
                        Err(fault) => errors.push((
                            number,
                            fault,
                            Some(signature).filter(|it| !types.signatures.contains_key(it)),
                        )),
                    }
                }
            }
            let mut program = Program::new();
            program.extend(clauses);
            Box::new(Typed { program, types, errors })
        })
    }

    /// Reads a goal, which may call this program's predicates.
    pub fn goal(&self, text: &str) -> Result<Goal, SyntaxError> {
        let raw = syntax::read_term(text, &Operators::standard())?;
        self.convert_goal(&raw).map_err(|fault| fault.locate(text))
    }

    /// Makes a goal of a term that has been read already.
    pub fn convert_goal(&self, raw: &Raw) -> Result<Goal, Fault> {
        let says =
            |word: &str| conjuncts(raw).iter().any(|part| part.functor() == Some((word, &[])));
        let is_typed =
            says(TYPED_MARKER) || (self.checks_types == Some(true) && !says("notype_check"));
        let typed = is_typed.then(|| self.with_types());
        let known = Vec::from_iter(typed.iter().flat_map(|_| self.declarations().map(|it| it.1)));
        let is_defined = |name: &str, arity| self.defines(name, arity);
        let (goal, calls) =
            super::goal(raw, &is_defined, typed.map(|it| it.types.clone()), &known)?;
        let called = self.check_calls(&calls)?;
        let Some(typed) = typed else { return Ok(goal) };
        let matters = |error: &&(_, _, Option<Signature>)| {
            error.2.as_ref().is_none_or(|it| called.contains(it))
        };
        if let Some((source, fault, _)) = typed.errors.iter().find(matters) {
            let Source { name, text, .. } = &*self.sources[*source];
            let name = if name.is_empty() { "the program" } else { name };
            return Err(raw.fault(format!("in {name}:{}", fault.clone().locate(text))));
        }
        // Predicates without `dec_p_type` are checked at the types that they are called with.
        match calls
            .first()
            .and_then(|call| Some((call.2, type_error(&typed.program.expand(&goal))?.1)))
        {
            Some((offset, why)) => Err(Fault::new(offset, format!("type error in a call: {why}"))),
            None => Ok(goal),
        }
    }

    /// All the predicates that these calls lead to, if they are defined.
    fn check_calls(&self, calls: &[CallSite]) -> Result<BTreeSet<Signature>, Fault> {
        let mut checked = BTreeSet::new();
        for (name, arity, offset) in calls {
            let mut pending = vec![(name.clone(), *arity)];
            while let Some(signature) = pending.pop() {
                let Some((_, clauses)) = self.predicate(&signature.0, signature.1) else {
                    let advice = prolog::advice(&signature.0);
                    let lack = if advice.is_some() { "supported" } else { "defined" };
                    let mut message = format!("{}/{} is not {lack}", signature.0, signature.1);
                    if signature != (name.clone(), *arity) {
                        message += &format!(", and {name}/{arity} needs it");
                    }
                    message.extend(advice.map(|it| format!(": {it}")));
                    return Err(Fault::new(*offset, message));
                };
                if checked.insert(signature) {
                    pending.extend(clauses.iter().flat_map(|clause| &clause.calls).cloned());
                }
            }
        }
        Ok(checked)
    }
}

/// Reads a goal that calls no predicates of a user.
impl FromStr for Goal {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Goal, SyntaxError> {
        Program::new().goal(text)
    }
}
