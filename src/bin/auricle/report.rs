//! What the command has found out about a file: rows for people, or an object for programs.

use auricle_flags::console::say;
use serde_json::{Map, Value};
use std::fmt::Display;

pub enum Report {
    /// Each row is printed at once.
    Printed,
    Json(Map<String, Value>),
}

impl Report {
    /// A row of words. Its key in JSON is its name in lower case, with underscores.
    pub fn field(&mut self, name: &str, value: impl Display) {
        self.row(name, &value);
        self.value(&name.to_lowercase().replace(' ', "_"), value.to_string());
    }

    /// A row for people alone, with the values lined up.
    pub fn row(&mut self, name: &str, value: impl Display) {
        if let Self::Printed = self {
            say(format_args!("{:<13} {value}", format!("{name}:")));
        }
    }

    /// A value for programs alone.
    pub fn value(&mut self, key: &str, value: impl Into<Value>) {
        if let Self::Json(object) = self {
            object.insert(key.to_owned(), value.into());
        }
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        for warning in warnings {
            self.row("Warning", warning);
        }
        self.value("warnings", warnings);
    }
}
