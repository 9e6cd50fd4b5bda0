//! States and the graph as text.

use std::fmt::{self, Write};

use super::fixpoint::Analysis;
use super::graph::{Action, Graph, Point, Unit, named};
use super::state::State;
use crate::goal::{Formula, Name, Term};
use crate::syntax::Printer;

impl State {
    /// Each name in the state with its value: `X` in the innermost clause, `X^1` in its caller.
    pub(super) fn named_values(&self, graph: &Graph) -> Vec<(String, &Term)> {
        let mut values: Vec<_> =
            self.parameters.iter().map(|(name, value)| (name.to_string(), value)).collect();
        for (index, frame) in (0..self.frames.len()).rev().zip(&self.frames) {
            let indexed =
                |name: &Name| if index == 0 { name.to_string() } else { format!("{name}^{index}") };
            let variables = named(&graph.units[frame.unit]);
            values.extend(
                variables.map(|(var, name)| (indexed(name), &frame.values[var.0 as usize])),
            );
        }
        values
    }

    pub(super) fn text(&self, graph: &Graph) -> String {
        let mut names: Vec<Option<String>> = vec![None; self.variables as usize];
        let mut equations = self.named_values(graph);
        equations.retain(|(name, value)| {
            match value.as_var().map(|var| &mut names[var.0 as usize]) {
                Some(unnamed @ None) => unnamed.replace(name.clone()).is_some(),
                _ => true,
            }
        });
        let mut anonymous = 0;
        let names = names.into_iter().map(|name| {
            anonymous += usize::from(name.is_none());
            name.unwrap_or_else(|| format!("_N{anonymous}"))
        });
        let printer = Printer::with_names(names.collect());
        let part = |formula: &Formula| match formula {
            Formula::Or(_) => format!("({})", printer.formula(formula)),
            _ => printer.formula(formula).to_string(),
        };
        let equations =
            equations.iter().map(|(name, value)| format!("{name} = {}", printer.term(value)));
        let passive =
            self.passive.iter().map(|formula| format!("passive({})", printer.formula(formula)));
        let parts: Vec<String> =
            equations.chain(self.active.iter().map(part)).chain(passive).collect();
        if parts.is_empty() { "true".into() } else { parts.join(" & ") }
    }
}

fn printer_for(unit: &Unit) -> Printer<'static> {
    Printer::with_names(unit.variables.iter().map(|variable| variable.name.to_string()).collect())
}

impl Graph {
    /// What has happened on the way to a point.
    fn caption(&self, point: Point) -> String {
        let unit = self.unit_of(point);
        let atom = self.arcs.iter().find_map(|arc| match &arc.action {
            Action::Constrain(constraint) if arc.to == point => Some(constraint.clone()),
            Action::Call { arguments, resume } if *resume == point => {
                Some(Formula::Call(self.unit_of(arc.to).clause.clone()?.0, arguments.clone(), true))
            }
            _ => None,
        });
        match atom {
            _ if point == unit.entry => "entry".into(),
            Some(Formula::Bool(true)) => "after the disjunction".into(),
            Some(atom) => format!("after {}", printer_for(unit).formula(&atom)),
            None => "after a call that fits no clause".into(),
        }
    }

    fn visible_units(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.entry < self.visible)
    }
}

impl Analysis<'_> {
    /// The arcs of the dataflow graph, in ascending order. Points count from 1.
    pub fn arcs(&self) -> Vec<(usize, usize)> {
        let visible =
            self.graph.arcs.iter().filter(|arc| arc.from.max(arc.to) < self.graph.visible);
        let mut arcs: Vec<_> = visible.map(|arc| (arc.from + 1, arc.to + 1)).collect();
        arcs.dedup();
        arcs
    }

    /// The states at a point, in the order in which they were found.
    pub fn states(&self, point: usize) -> Vec<String> {
        let nodes = point.checked_sub(1).and_then(|point| self.arrivals.get(point));
        nodes.into_iter().flatten().map(|&node| self.nodes[node].state.text(&self.graph)).collect()
    }

    /// The graph in the language of Graphviz, with the number of states at each point.
    pub fn graphviz(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = self.write_graphviz(&mut text);
        text
    }

    fn write_graphviz(&self, out: &mut String) -> fmt::Result {
        let escaped = |text: String| text.replace('\\', "\\\\").replace('"', "\\\"");
        writeln!(out, "digraph dataflow {{\n  node [shape=box];")?;
        for unit in self.graph.visible_units() {
            writeln!(
                out,
                "  subgraph cluster_{} {{\n    label=\"{}\";",
                unit.entry + 1,
                escaped(unit.title())
            )?;
            for point in unit.entry..=unit.exit {
                let (caption, count) =
                    (escaped(self.graph.caption(point)), self.arrivals[point].len());
                writeln!(out, "    {0} [label=\"{0}: {caption}\\nstates: {count}\"];", point + 1)?;
            }
            writeln!(out, "  }}")?;
        }
        self.arcs().iter().try_for_each(|(from, to)| writeln!(out, "  {from} -> {to};"))?;
        writeln!(out, "}}")
    }
}

impl fmt::Display for Analysis<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arcs = self.arcs();
        for unit in self.graph.visible_units() {
            writeln!(out, "{}", unit.title())?;
            for point in unit.entry + 1..=unit.exit + 1 {
                let leaving = arcs.iter().filter(|arc| arc.0 == point);
                let targets: Vec<String> = leaving.map(|arc| arc.1.to_string()).collect();
                let arrow = if targets.is_empty() { "" } else { "  -> " };
                writeln!(
                    out,
                    "  {point}: {}{arrow}{}",
                    self.graph.caption(point - 1),
                    targets.join(", ")
                )?;
                self.states(point).iter().try_for_each(|state| writeln!(out, "      {state}"))?;
            }
        }
        let outcome =
            if self.is_complete() { "fixpoint reached" } else { "no fixpoint within the budget" };
        let shown: usize = self.arrivals[..self.graph.visible].iter().map(Vec::len).sum();
        writeln!(out, "{outcome}; states: {shown}")
    }
}
