//! `auricle render`: renders files to binaural stereo.

use crate::failures::Failures;
use crate::jobs::{self, Job};
use crate::progress::interruptible_bar;
use crate::render_flags::RenderFlags;
use anyhow::{Result, bail};
use auricle::FileRender;
use auricle_core::formats::files::{check_distinct, has_extension};
use auricle_flags::console::warn;
use auricle_flags::mix_flags::MixFlags;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The mix and then the output, WAV or FLAC; - is a pipe. With -o, only inputs
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// A file, for one mix or its multi-mono stems; or a folder, for several mixes
    #[arg(short, long, value_name = "OUT|FOLDER/", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write FLAC into the folder, instead of WAV
    #[arg(long, help_heading = "Output", requires = "output")]
    flac: bool,
    #[command(flatten)]
    mix: MixFlags,
    #[command(flatten)]
    rendering: RenderFlags,
}

impl Arguments {
    /// Without `-o`, the output is the second of two paths.
    pub fn has_output(&self) -> bool {
        self.output.is_some() || self.paths.len() == 2
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { paths, output, flac, .. } = arguments;
    if *flac
        && output
            .as_deref()
            .is_some_and(|output| !jobs::is_folder(output) && !has_extension(output, &["flac"]))
    {
        bail!("--flac is for a folder; for one file, give a name that ends in .flac");
    }

    let jobs = match output {
        Some(folder) if jobs::is_folder(folder) => {
            jobs::batch(paths, folder, if *flac { "flac" } else { "wav" })?
        }
        Some(output) => vec![Job { inputs: paths.clone(), output: output.clone() }],
        None => vec![Job { inputs: paths[..1].to_vec(), output: paths[1].clone() }],
    };
    let mut failures = Failures::among(jobs.len());
    for job in &jobs {
        render(job, arguments).or_else(|error| failures.add(error))?;
    }
    failures.into_result("could not be rendered")
}

fn render(Job { inputs, output }: &Job, arguments: &Arguments) -> Result<()> {
    let render = match &inputs[..] {
        [input] => FileRender::open(input, &arguments.mix.options())?,
        stems => FileRender::open_stems(stems, &arguments.mix.options())?,
    };
    for input in inputs {
        check_distinct(input, output)?;
    }

    arguments.rendering.write(output, |path, options| {
        for warning in render.warnings() {
            warn(format_args!("{}: {warning}", inputs[0].display()));
        }
        Ok(render.write(path, options, interruptible_bar()?)?)
    })
}
