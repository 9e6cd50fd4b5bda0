//! The graph of states in the language of Graphviz.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use zparse::Variable;

use super::Explorer;
use crate::suite::values::show;
use crate::traces::Route;
use crate::wording;

/// A larger graph cannot be read.
const MOST_NODES: usize = 500;

impl Explorer<'_> {
    /// The states that were visited. Those that agree on the variables `shown` are one node.
    pub fn graphviz(&self, shown: &[String]) -> Result<String, String> {
        let known =
            || self.spaces.iter().flat_map(|it| &it.machine.state).map(|it| it.name.as_str());
        if let Some(name) = shown.iter().find(|name| !known().any(|own| own == *name)) {
            return Err(wording::unknown("state variable", name, known()));
        }
        let mut nodes: IndexSet<(usize, String)> = IndexSet::new();
        let mut edges: BTreeMap<(usize, usize), BTreeSet<&str>> = BTreeMap::new();
        let mut initial = BTreeSet::new();
        for (machine, space) in self.spaces.iter().enumerate() {
            let is_shown = |it: &&Variable| {
                shown.is_empty() || shown.iter().any(|name| name == it.name.as_str())
            };
            let label = |route: &Route| {
                let line = |variable: &Variable| {
                    let (_, value) = route.state.iter().find(|(name, _)| *name == variable.name)?;
                    let text = show(self.job.encoder(), value, &variable.set)
                        .map_or(value.to_string(), |it| it.to_string());
                    Some(escaped(&format!("{} = {text}", variable.name)))
                };
                space
                    .machine
                    .state
                    .iter()
                    .filter(is_shown)
                    .filter_map(line)
                    .collect::<Vec<_>>()
                    .join("\\n")
            };
            let graph = space.graph();
            let mut node_of = Vec::new();
            for route in &graph.routes {
                node_of.push(nodes.insert_full((machine, label(route))).0);
                initial.extend(node_of.last().filter(|_| route.depth == 0).copied());
                if nodes.len() > MOST_NODES {
                    return Err(format!(
                        "the graph has more than {MOST_NODES} states; choose some variables with --show"
                    ));
                }
            }
            for [from, to, action] in graph.edges.iter().map(|edge| edge.map(|it| it as usize)) {
                edges
                    .entry((node_of[from], node_of[to]))
                    .or_default()
                    .insert(&space.machine.actions[action].name);
            }
        }
        let mut text = "digraph states {\n  node [shape=box];\n".to_owned();
        if !self
            .spaces
            .iter()
            .all(|space| space.graph().is_complete && space.graph().census.is_none())
        {
            text += "  label=\"Only the states that were visited\";\n";
        }
        for (node, (_, label)) in nodes.iter().enumerate() {
            let mark = if initial.contains(&node) { ", peripheries=2" } else { "" };
            text += &format!("  s{node} [label=\"{label}\"{mark}];\n");
        }
        for ((from, to), names) in edges {
            let label = escaped(&Vec::from_iter(names).join(", "));
            text += &format!("  s{from} -> s{to} [label=\"{label}\"];\n");
        }
        Ok(text + "}\n")
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
