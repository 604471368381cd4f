//! The project's own tasks: `cargo xtask TASK`.

mod bundle;
mod install;
mod licences;
mod package;
mod system;

use anyhow::{Result, bail, ensure};
use system::cargo;

const USAGE: &str = "usage: cargo xtask TASK
  install                    build the plugins and copy them to your plugin folders
  bundle auricle --release   build the plugins into target/bundled
  package                    build an archive for users, with the application, in target/package
  fit-starters DIR [OUT]     fit the models in assets/, or in the folder OUT, to the listeners in DIR
  evaluate DIR               cross-validate that fit
  simulate DIR               run the calibration with the listeners in DIR";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["install"] => install::run(),
        ["package"] => package::run(),
        [task @ ("bundle" | "bundle-universal"), "auricle", ref flags @ ..] => {
            bundle::run_bundler(task, flags)
        }
        // These need an optimized build of the library, which the other tasks should not wait for.
        ["fit-starters" | "evaluate" | "simulate", _] | ["fit-starters", _, _] => {
            let status = cargo()
                .args(["run", "--release", "--package", "auricle-fitting", "--"])
                .args(&arguments)
                .status()?;
            ensure!(status.success(), "{} failed", arguments[0]);
            Ok(())
        }
        _ => bail!(USAGE),
    }
}
