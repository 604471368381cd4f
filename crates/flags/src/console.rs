//! What the command prints. Text from files is escaped, and a closed pipe is no reason to panic.

use auricle_core::error::printable;
use std::fmt::Display;
use std::io::Write;

/// A line on standard output.
pub fn say(line: impl Display) {
    let _ = writeln!(std::io::stdout(), "{}", printable(&line.to_string()));
}

/// A line on standard error.
pub fn say_aside(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
}

/// A line on standard error, marked as a warning.
pub fn warn(line: impl Display) {
    say_aside(format_args!("warning: {line}"));
}

/// Panics inside file parsers are caught and reported as errors; their own report is noise.
pub fn silence_contained_panics() {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !auricle_core::error::is_panic_contained() {
            report_panic(panic);
        }
    }));
}
