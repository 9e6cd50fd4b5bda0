//! Keeps a command from writing over a file that it reads.
//!
//! Everything that reads or writes a file says so here, so no command needs a check of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::failure::{Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Input,
    /// It will be written when the work is done.
    Reserved,
}

static USES: Mutex<Vec<(PathBuf, Use)>> = Mutex::new(Vec::new());

/// Records that `path` was read. It is an error if the result is to go there.
pub fn note_input(path: &Path) -> Outcome {
    if record(path, Use::Input, Use::Reserved) { Err(clash(path)) } else { Ok(()) }
}

/// Records that `path` will be written. It is an error if it was read.
pub fn reserve(path: &Path) -> Outcome {
    if record(path, Use::Reserved, Use::Input) { Err(clash(path)) } else { Ok(()) }
}

/// It is an error if `path` was read.
pub fn check_not_input(path: &Path) -> Outcome {
    let uses = USES.lock().unwrap_or_else(PoisonError::into_inner);
    let was_read = regular_file(path).is_some_and(|real| uses.contains(&(real, Use::Input)));
    if was_read { Err(clash(path)) } else { Ok(()) }
}

/// Records one use of `path`, and tells whether it has the `other`.
fn record(path: &Path, own: Use, other: Use) -> bool {
    let Some(real) = regular_file(path) else { return false };
    let mut uses = USES.lock().unwrap_or_else(PoisonError::into_inner);
    if !uses.contains(&(real.clone(), own)) {
        uses.push((real.clone(), own));
    }
    uses.contains(&(real, other))
}

/// A terminal or a pipe may be both read and written, and loses nothing.
fn regular_file(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|real| real.is_file())
}

fn clash(path: &Path) -> Failure {
    Failure::Input(format!("cannot write {}: it is an input", path.display()))
}

/// What a path leads to, once its symbolic links are followed.
pub enum Destination {
    /// One of the process's open files, such as `/dev/stdout`, by its number.
    Descriptor(u32),
    /// A file, which need not exist.
    File(PathBuf),
}

pub fn destination(path: &Path) -> std::io::Result<Destination> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let descriptors = ["/dev/fd", "/proc/self/fd"].map(|it| fs::canonicalize(it).ok());
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent().and_then(|folder| fs::canonicalize(folder).ok());
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        match (number, fs::read_link(&path), folder) {
            (Some(number), _, folder @ Some(_)) if descriptors.contains(&folder) => {
                return Ok(Destination::Descriptor(number));
            }
            (_, Ok(target), Some(folder)) => path = folder.join(target),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(std::io::Error::other("its symbolic links go round in a circle"))
}
