//! Where text goes: results to standard output or a file, remarks to standard error.
//!
//! A file is replaced atomically, so an interruption or a full disk leaves the old one. Nothing
//! here panics on a closed pipe, as `println!` does.

use std::fmt::Display;
use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination};

/// The shell's exit code for a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The temporary file being written, for the signal handler to remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Writes a command's result to `file`, or to standard output if there is none or it is `-`.
pub fn write(file: Option<&Path>, text: &str) -> Outcome {
    let Some(path) = file.filter(|path| *path != Path::new("-")) else { return print(text) };
    files::check_not_input(path)?;
    let written = match files::destination(path) {
        Ok(Destination::Descriptor(1)) => return print(text),
        Ok(Destination::Descriptor(2)) => io::stderr().write_all(text.as_bytes()),
        // It may be a log, which others write to as well.
        Ok(Destination::Descriptor(_)) => (fs::File::options().append(true).open(path))
            .and_then(|mut file| file.write_all(text.as_bytes())),
        Ok(Destination::File(path)) => write_file(&path, text),
        Err(error) => Err(error),
    };
    written.map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))
}

/// Fails early, before the work is done, if `file` is the wrong place for a result. It will also
/// fail the reading of `file`, so `inputs` need only name files that another program reads.
pub fn check_destination(file: Option<&Path>, inputs: &[&Path]) -> Outcome {
    let Some(file) = file.filter(|path| *path != Path::new("-")) else { return Ok(()) };
    inputs.iter().try_for_each(|input| files::note_input(input))?;
    files::reserve(file)?;
    let problem = match files::destination(file) {
        Ok(Destination::File(path)) if path.is_dir() => "it is a directory".into(),
        Ok(Destination::File(path)) if path.parent().is_some_and(|folder| !folder.is_dir()) => {
            "its directory does not exist".into()
        }
        Ok(_) => return Ok(()),
        Err(error) => error.to_string(),
    };
    Err(Failure::Input(format!("cannot write {}: {problem}", file.display())))
}

/// Writes `text` to standard output.
pub fn print(text: &str) -> Outcome {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Input(format!("cannot write to standard output: {error}")),
        }
    })
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub fn remark(line: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}

pub fn error(message: impl Display) {
    labelled("error", "1;31", message);
}

pub fn warning(message: impl Display) {
    labelled("warning", "1;33", message);
}

/// Shows messages about a specification, each with its source.
pub fn diagnostics<'a>(diagnostics: impl IntoIterator<Item = &'a zparse::Diagnostic>) {
    for diagnostic in diagnostics {
        remark(format_args!("{}\n", diagnostic.render(use_colour())));
    }
}

/// A bar on standard error that counts classes. It is drawn only on a terminal.
pub fn progress_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template("{spinner} {msg:24!} {wide_bar} {pos}/{len} {elapsed}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Whether standard error may be coloured.
pub fn use_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn labelled(label: &str, style: &str, message: impl Display) {
    if use_colour() {
        remark(format_args!("\x1b[{style}m{label}\x1b[0m: {message}"));
    } else {
        remark(format_args!("{label}: {message}"));
    }
}

fn write_file(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a named pipe cannot be replaced, and has no old content to keep.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, text);
    }

    remove_unfinished_on_interrupt();
    let mut temporary = {
        let mut unfinished = unfinished();
        // Created like any other file, so that the user's umask decides who may read it.
        let temporary = tempfile::Builder::new()
            .prefix(".zedgen-")
            .make_in(path.parent().unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
        *unfinished = Some(temporary.path().to_owned());
        temporary
    };
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file_mut().write_all(text.as_bytes())?;
    temporary.as_file().sync_all()?;
    let mut unfinished = unfinished();
    *unfinished = None;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove_unfinished_on_interrupt() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without the handler an interruption leaves a stray hidden file, and still no broken one.
        let _ = ctrlc::set_handler(|| {
            let unfinished = unfinished();
            if let Some(path) = unfinished.as_ref() {
                let _ = fs::remove_file(path);
            }
            std::process::exit(INTERRUPTED);
        });
    });
}
