//! Writes random goals, and random values for their variables.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use setlog::Witness;
use setlog::goal::{Goal, Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Untyped, but every term stands where its sort belongs.
    Sorted,
    /// Untyped, with terms of any sort anywhere.
    Wild,
    /// With `type_check`, and with infinite sets.
    Typed,
}

/// In a template, `e` is an integer, `s` a set of them, `r` a relation, `n` a set of sets,
/// `a` an arithmetic expression and `f` a formula, each after a `$`. `@` is a new bound variable.
const CONSTRAINTS: &[&str] = &[
    "$e = $e",
    "$s = $s",
    "$r = $r",
    "$n = $n",
    "[$e,$e] = [$e,$e]",
    "$e in $s",
    "[$e,$e] in $r",
    "$s in $n",
    "subset($s,$s)",
    "subset($r,$r)",
    "subset($n,$n)",
    "ssubset($s,$s)",
    "disj($s,$s)",
    "disj($r,$r)",
    "un($s,$s,$s)",
    "un($r,$r,$r)",
    "un($n,$n,$n)",
    "inters($s,$s,$s)",
    "inters($r,$r,$r)",
    "diff($s,$s,$s)",
    "diff($r,$r,$r)",
    "sdiff($s,$s,$s)",
    "less($s,$e,$s)",
    "size($s,$e)",
    "size($r,$e)",
    "size($n,$e)",
    "smin($s,$e)",
    "smax($s,$e)",
    "sum($s,$e)",
    "only($s,$e)",
    "bun($n,$s)",
    "rel($r)",
    "pfun($r)",
    "pfun($r,$e)",
    "dom($r,$s)",
    "ran($r,$s)",
    "inv($r,$r)",
    "id($s,$r)",
    "comp($r,$r,$r)",
    "dres($s,$r,$r)",
    "dares($s,$r,$r)",
    "rres($r,$s,$r)",
    "rares($r,$s,$r)",
    "oplus($r,$r,$r)",
    "rimg($r,$s,$s)",
    "apply($r,$e,$e)",
    "applyTo($r,$e,$e)",
    "dompf($r,$s)",
    "tclosure($r,$r)",
    "seqtail($r,$r)",
    "seqcat($r,$r,$r)",
    "$a < $a",
    "$a =< $a",
    "$a =:= $a",
    "quotient($e,$e,$e)",
    "remainder($e,$e,$e)",
];

const CONNECTIVES: &[&str] = &[
    "($f or $f)",
    "($f & $f)",
    "($f implies $f)",
    "foreach(@ in $s,$f)",
    "exists(@ in $s,$f)",
    "foreach([@,@] in $r,$f)",
    "exists([@,@] in $r,$f)",
];

const WILD_CONSTRAINTS: &[&str] = &[
    "defined(#dom($r))",
    "defined(#smin($s))",
    "set($e)",
    "integer($e)",
    "pair($e)",
    "f($e,$s) = f($e,$s)",
    "[$e|$e] = $e",
];

const TYPED_CONSTRAINTS: &[&str] = &[
    "$r in #functions([],$s,$s)",
    "$r in #functions([total],$s,$s)",
    "$r in #functions([injective,finite],$s,$s)",
    "$r in #functions([surjective],$s,$s)",
    "$r in #sequences($s)",
    "$s in #fsubsets($s)",
    "$n = #subsets({$e})",
    "(defined(#applyTo(R,X)) & #applyTo(R,X) < $a)",
    "(defined(#size(A)) & #size(A) =:= $a)",
];

const SET_TERMS: &[&str] = &[
    "{}",
    "{$e}",
    "{$e,$e}",
    "{$e/$s}",
    "int($e,$e)",
    "ris(@ in $s,$f)",
    "ris([@,@] in $r,[],$f,$e)",
    "#dom($r)",
    "#inters($s,$s)",
    "#if($f,$s,$s)",
];

const RELATION_TERMS: &[&str] = &[
    "{}",
    "{[$e,$e]}",
    "{[$e,$e],[$e,$e]}",
    "{[$e,$e]/$r}",
    "cp($s,$s)",
    "ris(@ in $s,[],$f,[$e,$e])",
    "#inv($r)",
    "#sequence",
    "#sequence($e,$e)",
];

const EXPRESSIONS: &[&str] = &["$a + $a", "$a - $e", "2 * $e", "$e * $e", "$e div 2", "$e mod 3"];

/// Every variable that a goal may use, with the letter of its sort.
const VARIABLES: [(&str, char); 9] = [
    ("X", 'e'),
    ("Y", 'e'),
    ("Z", 'e'),
    ("A", 's'),
    ("B", 's'),
    ("C", 's'),
    ("R", 'r'),
    ("S", 'r'),
    ("N", 'n'),
];

const DECLARATIONS: &str = "type_check & dec([X,Y,Z],int) & dec([A,B,C],set(int)) & dec([R,S],rel(int,int)) & dec(N,set(set(int)))";

pub struct Writer {
    pub random: ChaCha8Rng,
    dialect: Dialect,
    bound: Vec<String>,
}

impl Writer {
    pub fn new(seed: u64, dialect: Dialect) -> Writer {
        Writer { random: ChaCha8Rng::seed_from_u64(seed), dialect, bound: Vec::new() }
    }

    /// The text of a goal with these conjuncts.
    pub fn goal(&self, conjuncts: &[String]) -> String {
        let declarations = if self.dialect == Dialect::Typed { DECLARATIONS } else { "true" };
        conjuncts.iter().fold(declarations.to_owned(), |text, conjunct| text + " & " + conjunct)
    }

    pub fn formula(&mut self, depth: u32) -> String {
        let templates = match (self.random.random_range(0..10), self.dialect) {
            (0 | 1, _) if depth > 0 => CONNECTIVES,
            (2, Dialect::Wild) => WILD_CONSTRAINTS,
            (2, Dialect::Typed) => TYPED_CONSTRAINTS,
            _ => CONSTRAINTS,
        };
        let formula = self.fill(templates, depth);
        if self.random.random_ratio(1, 3) { format!("neg({formula})") } else { formula }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there is a choice")
    }

    /// A binder's variables come into scope after its domain, which is the first hole after them.
    fn fill(&mut self, templates: &[&'static str], depth: u32) -> String {
        let (outside, mut waiting, mut text) = (self.bound.len(), Vec::new(), String::new());
        let mut characters = self.pick(templates).chars();
        while let Some(character) = characters.next() {
            match character {
                '@' => {
                    waiting.push(format!("V{}", outside + waiting.len()));
                    text += &waiting[waiting.len() - 1];
                }
                '$' => {
                    text += &self.hole(characters.next().expect("a sort follows"), depth);
                    self.bound.append(&mut waiting);
                }
                _ => text.push(character),
            }
        }
        self.bound.truncate(outside);
        text
    }

    fn hole(&mut self, sort: char, depth: u32) -> String {
        let (nests, inner) = (depth > 0 && self.random.random_ratio(1, 3), depth.saturating_sub(1));
        match sort {
            'f' => self.formula(inner),
            'a' if nests => self.fill(EXPRESSIONS, inner),
            'a' => self.hole('e', 0),
            _ if self.dialect == Dialect::Wild && self.random.random_ratio(1, 5) => {
                self.pick(&VARIABLES).0.to_owned()
            }
            'e' if !self.bound.is_empty() && self.random.random() => {
                self.bound.choose(&mut self.random).expect("some are bound").clone()
            }
            'e' if self.random.random_ratio(1, 3) => self.random.random_range(0..3).to_string(),
            's' if nests && self.dialect == Dialect::Typed && self.random.random_ratio(1, 4) => {
                self.fill(&["#atleast($e)", "#all(int)"], inner)
            }
            's' if nests => self.fill(SET_TERMS, inner),
            'r' if nests => self.fill(RELATION_TERMS, inner),
            'n' if nests => self.fill(&["{}", "{$s}", "{$s,$s}", "{$s/$n}"], inner),
            _ => {
                let fitting: Vec<_> =
                    VARIABLES.iter().filter(|variable| variable.1 == sort).collect();
                self.pick(&fitting).0.to_owned()
            }
        }
    }

    fn value(&mut self, sort: char) -> Term {
        let is_stray = self.dialect == Dialect::Wild && self.random.random_ratio(1, 8);
        let sort = if is_stray { self.pick(&['e', 's', 'p', 'x', 'n']) } else { sort };
        let element = match sort {
            'e' => return Term::int(self.random.random_range(0..3)),
            'x' => return Term::Atom("a".into()),
            'p' => return Term::pair(self.value('e'), self.value('e')),
            's' => 'e',
            'r' => 'p',
            _ => 's',
        };
        Term::set((0..self.random.random_range(0..4)).map(|_| self.value(element)).collect())
    }

    /// A value for every variable.
    pub fn assignment(&mut self) -> Assignment {
        Assignment(VARIABLES.iter().map(|&(name, sort)| (name, self.value(sort))).collect())
    }
}

pub struct Assignment(pub Vec<(&'static str, Term)>);

impl Assignment {
    /// The truth of the goal under these values, if the evaluator can tell.
    pub fn satisfies(&self, goal: &Goal) -> Option<bool> {
        let mut witness = Witness::default();
        for (index, variable) in
            (0..).zip(&goal.variables).filter(|(_, variable)| variable.reported)
        {
            let (_, value) = self.0.iter().find(|(name, _)| **name == *variable.name)?;
            witness.values.push((Var(index), value.clone()));
        }
        setlog::check(goal, &witness).ok()
    }

    pub fn equations(&self) -> String {
        self.0
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect::<Vec<_>>()
            .join(" & ")
    }
}
