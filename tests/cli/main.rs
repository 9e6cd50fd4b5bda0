//! End-to-end tests of the `zedgen` command. They are one program, so that they link once.

mod analyses;
mod ci;
mod corpus;
mod errors;
mod fastest;
mod faults;
mod formats;
mod fuzz;
mod generate;
mod large_states;
mod limits;
mod mutation;
mod output;
mod plans;
mod random_schemas;
mod running;
mod sandbox;
mod setlog;
mod solve;
mod specialists;
mod tactics;
mod traces;
mod tutorial;
