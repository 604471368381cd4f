use std::cell::Cell;
use std::fmt;
use std::path::Path;

/// What went wrong, as one sentence that can be shown to the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error(String);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[doc(hidden)]
    pub fn new(cause: impl fmt::Display) -> Self {
        Self(printable(&cause.to_string()))
    }

    #[doc(hidden)]
    pub fn in_file(self, path: &Path) -> Self {
        Self::new(format_args!("{}: {self}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        if error.kind() == std::io::ErrorKind::UnexpectedEof {
            return Self::new("the file is cut short");
        }
        let text = error.to_string();
        let cause = text.split(" (os error").next().unwrap_or(&text);
        Self::new(cause.to_lowercase())
    }
}

/// Escapes control characters, so that text from a file cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

thread_local! {
    static CONTAINMENT_DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Turns a panic inside a dependency into an error, so that a damaged file cannot end the host.
pub(crate) fn contained<T>(cause: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    CONTAINMENT_DEPTH.set(CONTAINMENT_DEPTH.get() + 1);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    CONTAINMENT_DEPTH.set(CONTAINMENT_DEPTH.get() - 1);
    outcome.unwrap_or_else(|_| Err(Error::new(cause)))
}

/// Whether a panic on this thread would now become an error.
pub fn is_panic_contained() -> bool {
    CONTAINMENT_DEPTH.get() > 0
}

/// Returns an [`Error`] with a formatted cause.
#[doc(hidden)]
#[macro_export]
macro_rules! fail {
    ($($cause:tt)*) => {
        return Err($crate::Error::new(format!($($cause)*)))
    };
}
