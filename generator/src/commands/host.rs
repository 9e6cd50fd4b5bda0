//! `zedgen host`: `test` with the roles turned round, for the Python package.
//!
//! The caller is the adapter. The first line of standard output is the signature. Each request
//! follows on a line, and is answered on standard input. The last line is the report.

use std::io::{self, BufRead};
use std::path::PathBuf;

use serde::Serialize;

use super::test::Choices;
use crate::failure::{Failure, Outcome};
use crate::library::{self, pages};
use crate::running::{Implementation, Reply, Request};
use crate::{loading, output, workers};

/// Test the calling program; the Python package uses this
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {
    spec: PathBuf,
    #[command(flatten)]
    choices: Choices,
    #[arg(long)]
    report: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    output::check_destination(arguments.report.as_deref(), &[])?;
    let specification = loading::load(&arguments.spec)?;
    let options = arguments.choices.options();
    let (report, _) = workers::in_pool(None, || {
        let job = options.job(&specification)?;
        send(&library::signature(&job)?)?;
        library::test(&job, &options, &mut Caller, &mut |_, _| Ok(String::new()))
    })?;
    if let Some(file) = &arguments.report {
        output::write(Some(file), &pages::of_test(&report, &specification))?;
    }
    send(&report)
}

fn send(message: &impl Serialize) -> Outcome {
    let line =
        serde_json::to_string(message).map_err(|error| Failure::Internal(error.to_string()))?;
    output::print(&(line + "\n"))
}

struct Caller;

impl Implementation for Caller {
    fn ask(&mut self, request: &Request) -> Outcome<Result<Reply, String>> {
        send(request)?;
        let mut line = Vec::new();
        match io::stdin().lock().read_until(b'\n', &mut line) {
            Ok(1..) => Ok(Reply::parse(&line)),
            _ => Err(Failure::ClosedPipe),
        }
    }
}
