//! `auricle scan`: fits a listener to a 3D scan of their head.

use crate::presets;
use crate::report::Report;
use anyhow::{Result, bail};
use auricle::{Error, MeasuredSet};
use auricle_core::formats::mesh;
use auricle_core::hrtf::scan::cloud::{Point, PointCloud};
use auricle_core::hrtf::scan::head::{Head, Landmarks};
use auricle_core::hrtf::scan::model::Errors;
use auricle_core::hrtf::set::HrtfSet;
use auricle_core::listener::scan_model::ScanModel;
use auricle_flags::console::warn;
use auricle_flags::listener_flags::{ListenerFlags, number};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// PLY, OBJ, STL, GLB or XYZ, in metres, centimetres or millimetres, any way up
    #[arg(value_name = "HEAD.ply")]
    scan: PathBuf,
    #[arg(value_name = "OUT.json|NAME")]
    output: PathBuf,
    /// A model from `auricle train-scan` [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// The left ear canal, in the file's coordinates, if it is not found rightly
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires_all = ["right_ear", "nose"])]
    left_ear: Option<Point>,
    /// The right ear canal
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "left_ear")]
    right_ear: Option<Point>,
    /// The tip of the nose
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, requires = "left_ear")]
    nose: Option<Point>,
    /// Print how far the result, and the starter alone, are from this person's measured HRTFs
    #[arg(long, value_name = "FILE.sofa")]
    compare: Option<PathBuf>,
    #[command(flatten)]
    listener: ListenerFlags,
}

/// Parses "x,y,z".
fn point(typed: &str) -> Result<Point> {
    match typed.split(',').map(number).collect::<Result<Vec<_>>>()?[..] {
        [x, y, z] => Ok(Point::new(x, y, z)),
        _ => bail!("write three numbers, as in 0,72,0"),
    }
}

impl Arguments {
    /// The landmarks that the flags give, in the file's coordinates.
    fn marked_landmarks(&self) -> Option<Landmarks> {
        Some(Landmarks {
            left_canal: self.left_ear?,
            right_canal: self.right_ear?,
            nose: self.nose?,
        })
    }
}

/// A head, and what it was measured from.
pub struct AlignedScan {
    pub head: Head,
    cloud: PointCloud,
    /// In millimetres from the cloud's centre.
    landmarks: Landmarks,
}

/// Reads a scan, and finds its landmarks unless they are `marked`, in the file's coordinates.
pub fn align(path: &Path, marked: Option<Landmarks>) -> Result<AlignedScan> {
    let in_scan = |error: Error| error.in_file(path);
    let cloud = PointCloud::new(&mesh::load(path)?).map_err(in_scan)?;

    let (landmarks, doubt) = match marked {
        Some(marked) => {
            let in_cloud = |point: Point| point * cloud.mm_per_unit - cloud.centre_mm;
            let landmarks = Landmarks {
                left_canal: in_cloud(marked.left_canal),
                right_canal: in_cloud(marked.right_canal),
                nose: in_cloud(marked.nose),
            };
            (landmarks, None)
        }
        None => Landmarks::find(&cloud).map_err(in_scan)?,
    };

    let head = Head::new(&cloud, &landmarks).map_err(in_scan)?;
    if let Some(doubt) = doubt {
        warn(format_args!(
            "{}: the alignment is unsure, because {doubt}; check it, and correct it with --left-ear, --right-ear and --nose",
            path.display()
        ));
    }
    Ok(AlignedScan { head, cloud, landmarks })
}

/// Aligns a scan, and prints its landmarks in the form that the flags take.
pub fn describe(path: &Path, marked: Option<Landmarks>, report: &mut Report) -> Result<Head> {
    let AlignedScan { head, cloud, landmarks } = align(path, marked)?;

    let (unit, decimals) = if cloud.mm_per_unit > 100.0 {
        ("metres", 4)
    } else if cloud.mm_per_unit > 5.0 {
        ("centimetres", 2)
    } else {
        ("millimetres", 1)
    };
    report.field("Scan", format_args!("a head, in {unit}"));

    for (name, point) in [
        ("Left ear", landmarks.left_canal),
        ("Right ear", landmarks.right_canal),
        ("Nose", landmarks.nose),
    ] {
        let point = (point + cloud.centre_mm) / cloud.mm_per_unit;
        report.field(
            name,
            format_args!("{:.decimals$},{:.decimals$},{:.decimals$}", point.x, point.y, point.z),
        );
    }

    report.field("Head width", format_args!("{} mm", head.width_mm));
    Ok(head)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let model = arguments.model.as_deref().map_or_else(ScanModel::embedded, ScanModel::load)?;
    let starter = arguments.listener.listener_to_save(&arguments.output)?;

    let report = &mut Report::Printed;
    let head = describe(&arguments.scan, arguments.marked_landmarks(), report)?;
    let mut listener = starter.clone();
    model.fit(&mut listener, &head, &arguments.scan)?;

    if let Some(width_mm) = arguments.listener.head_width {
        listener.head_width_mm = Some(width_mm);
    } else if let (Some(width_mm), None) = (starter.head_width_mm, &starter.scan) {
        warn(format_args!(
            "the scan's head width replaces {width_mm} mm; to keep that, add --head-width {width_mm}"
        ));
    }

    if let Some(path) = &arguments.compare {
        let own = HrtfSet::measured(&MeasuredSet::load(path)?)?;
        report.field("With the scan", Errors::between(&HrtfSet::fitted_to(&listener)?, &own));
        report.field("Without it", Errors::between(&HrtfSet::fitted_to(&starter)?, &own));
    }
    presets::save(listener, &arguments.output, None)
}
