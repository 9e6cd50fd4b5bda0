//! The adapter as a child process: started when needed, and replaced when it misbehaves.
//!
//! Each pipe has a thread of its own, so that nothing the adapter does can block the run.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::protocol::{Implementation, Reply, Request};
use crate::failure::{Failure, Outcome};
use crate::wording;

/// The longest reply, in bytes.
const LONGEST_REPLY: usize = 16 << 20;

/// How much of the end of standard error is kept, in bytes.
const KEPT_ERRORS: usize = 2000;

/// How long a process that has misbehaved gets to finish by itself.
const GRACE: Duration = Duration::from_secs(2);

/// While a hang is shrunk, how long a call is waited for beyond a multiple of the slowest.
const HURRY: Duration = Duration::from_millis(250);

/// An adapter that has never answered is not started again after this many tries.
const FIRST_TRIES: usize = 3;

pub struct Adapter {
    command: Vec<OsString>,
    timeout: Duration,
    process: Option<Process>,
    /// The end of what it has written to standard error during this case.
    errors: Arc<Mutex<Vec<u8>>>,
    starts: usize,
    has_answered: bool,
    /// The longest that a reply has taken, and whether to wait little longer than that.
    slowest: Duration,
    is_hurried: bool,
    has_timed_out: bool,
}

struct Process {
    child: Child,
    requests: Option<Sender<Vec<u8>>>,
    lines: Receiver<Vec<u8>>,
    error_reader: JoinHandle<()>,
}

impl Adapter {
    /// `timeout` is the time allowed for one reply.
    pub fn new(command: Vec<OsString>, timeout: Duration) -> Adapter {
        let errors = Arc::default();
        Adapter {
            command,
            timeout,
            process: None,
            errors,
            starts: 0,
            has_answered: false,
            slowest: Duration::ZERO,
            is_hurried: false,
            has_timed_out: false,
        }
    }
}

impl Implementation for Adapter {
    /// A program that cannot be started is bad usage.
    fn ask(&mut self, request: &Request) -> Outcome<Result<Reply, String>> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None if !self.has_answered && self.starts == FIRST_TRIES => {
                return Ok(Err(format!(
                    "not run: the adapter gave no reply in {FIRST_TRIES} starts"
                )));
            }
            None => self.start().map_err(|error| {
                let program = self.command.first().map(|program| program.to_string_lossy());
                let program = program.unwrap_or_default();
                Failure::Input(format!("cannot start the adapter `{program}`: {error}"))
            })?,
        };
        let mut line =
            serde_json::to_vec(request).map_err(|error| Failure::Internal(error.to_string()))?;
        line.push(b'\n');
        // If the pipe is closed the adapter has gone, which the wait for its reply finds out.
        let _ = process.requests.as_ref().map(|requests| requests.send(line));

        let subject = request.subject();
        let is_hurried = self.is_hurried && !matches!(request, Request::Reset { .. });
        let patience =
            if is_hurried { self.timeout.min(HURRY + 5 * self.slowest) } else { self.timeout };
        let asked = Instant::now();
        let answer = process.lines.recv_timeout(patience);
        self.has_timed_out = answer == Err(RecvTimeoutError::Timeout);
        if answer.is_ok() && !matches!(request, Request::Reset { .. }) {
            self.slowest = self.slowest.max(asked.elapsed());
        }
        let problem = match answer {
            Ok(line) if line.len() > LONGEST_REPLY => {
                format!(
                    "the adapter's reply to {subject} exceeds the limit of {LONGEST_REPLY} bytes"
                )
            }
            Ok(line) => match Reply::parse(&line) {
                Ok(reply) => {
                    (self.process, self.has_answered) = (Some(process), true);
                    return Ok(Ok(reply));
                }
                Err(why) => format!(
                    "the adapter answered {subject} with {:?}, which is not a reply: {why}",
                    wording::brief(&String::from_utf8_lossy(&line).trim_end(), 200)
                ),
            },
            Err(RecvTimeoutError::Timeout) => format!(
                "the adapter did not answer {subject} within {} s; it hangs, or does not flush its output",
                self.timeout.as_secs_f64()
            ),
            Err(RecvTimeoutError::Disconnected) => match process.finish(GRACE) {
                Some(status) => format!("the adapter ended during {subject} ({status})"),
                None => format!("the adapter closed its standard output during {subject}"),
            },
        };
        Ok(Err(problem))
    }

    fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.finish(GRACE);
        }
    }

    fn take_errors(&mut self) -> String {
        let bytes =
            std::mem::take(&mut *self.errors.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8_lossy(&bytes).trim_end().to_owned()
    }

    fn hurry(&mut self, is_hurried: bool) {
        self.is_hurried = is_hurried;
    }

    fn has_timed_out(&self) -> bool {
        self.has_timed_out
    }
}

impl Adapter {
    fn start(&mut self) -> io::Result<Process> {
        self.starts += 1;
        let (program, arguments) = self.command.split_first().ok_or(io::ErrorKind::NotFound)?;
        let mut child = (Command::new(program).args(arguments))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (requests, pending) = mpsc::channel::<Vec<u8>>();
        thread::Builder::new()
            .spawn(move || pending.iter().try_for_each(|line| stdin.write_all(&line)))?;
        // Without a buffer, an adapter that prints for ever is held back instead of stored.
        let (sender, lines) = mpsc::sync_channel(0);
        thread::Builder::new()
            .spawn(move || read_lines(stdout).try_for_each(|it| sender.send(it).ok()))?;
        self.errors = Arc::default();
        let errors = self.errors.clone();
        let error_reader = thread::Builder::new().spawn(move || keep_end(stderr, &errors))?;
        Ok(Process { child, requests: Some(requests), lines, error_reader })
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // Cleaning up, as in dropping a database, may take as long as a call does.
        let patience = self.timeout.max(GRACE);
        self.process.as_mut().map(|process| process.finish(patience));
    }
}

impl Process {
    /// Closes its input, and waits for it to end and for its last words.
    fn finish(&mut self, patience: Duration) -> Option<ExitStatus> {
        self.requests = None;
        let mut deadline = Instant::now() + patience;
        loop {
            let status = self.child.try_wait().ok()?;
            if status.is_some() {
                // A process that it started may hold standard error open.
                deadline = deadline.min(Instant::now() + GRACE);
            }
            if status.is_some() && self.error_reader.is_finished() || Instant::now() > deadline {
                return status;
            }
            // What it prints now is no reply, and must not fill the pipe.
            let pause = Duration::from_millis(2);
            if self.lines.recv_timeout(pause) == Err(RecvTimeoutError::Disconnected) {
                thread::sleep(pause);
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Either fails only if the process has gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The lines that are not blank, each cut just past the limit.
fn read_lines(pipe: impl Read) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = BufReader::new(pipe);
    let lines = std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = reader.by_ref().take(LONGEST_REPLY as u64 + 1).read_until(b'\n', &mut line);
        (length.ok()? > 0).then_some(line)
    });
    lines.filter(|line| !line.trim_ascii().is_empty())
}

fn keep_end(mut pipe: impl Read, kept: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 4096];
    while let Ok(length @ 1..) = pipe.read(&mut buffer) {
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.extend(&buffer[..length]);
        let excess = kept.len().saturating_sub(KEPT_ERRORS);
        kept.drain(..excess);
    }
}
