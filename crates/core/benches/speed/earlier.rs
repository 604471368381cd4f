//! An earlier release of Auricle, in a process of its own.

use crate::scene::{Renderer, Scene};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct EarlierRenderer {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl EarlierRenderer {
    /// `None` unless `AURICLE_BENCH_EARLIER` names that release's build of `examples/turns.rs`.
    pub fn new(scene: Scene) -> Option<Self> {
        let mut command = Command::new(std::env::var_os("AURICLE_BENCH_EARLIER")?);
        command
            .arg(serde_json::to_string(&scene).unwrap())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut process = command.spawn().expect("AURICLE_BENCH_EARLIER names a program");
        let answers = BufReader::new(process.stdout.take().unwrap());
        Some(Self { process, answers })
    }
}

impl Renderer for EarlierRenderer {
    fn take_turn(&mut self) -> f64 {
        writeln!(self.process.stdin.as_ref().unwrap()).unwrap();
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        line.trim().parse().unwrap()
    }
}

impl Drop for EarlierRenderer {
    fn drop(&mut self) {
        // This closes its input first, which ends it.
        let _ = self.process.wait();
    }
}
