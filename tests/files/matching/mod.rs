//! `setpoint match`, on sounds that the engine itself rendered.

mod cycles;
mod notes;
mod recordings;

use std::fs;

use hound::{SampleFormat, WavSpec, WavWriter};
use setpoint::patch::Patch;
use setpoint::patch::preset::Preset;
use tempfile::TempDir;

use crate::cli::setpoint;

/// Init with `ID=VALUE` settings.
fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (id, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        patch.assign(id, value).unwrap();
    }
    patch
}

/// A WAV file of interleaved `samples`: floats at 32 bits, and otherwise integers.
fn wav(samples: &[f32], channels: u16, sample_rate: u32, bits_per_sample: u16) -> Vec<u8> {
    let sample_format = if bits_per_sample == 32 { SampleFormat::Float } else { SampleFormat::Int };
    let mut bytes = std::io::Cursor::new(Vec::new());
    let spec = WavSpec { channels, sample_rate, bits_per_sample, sample_format };
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    for &sample in samples {
        match sample_format {
            SampleFormat::Float => writer.write_sample(sample),
            SampleFormat::Int => {
                writer.write_sample((sample * (1 << (bits_per_sample - 1)) as f32).round() as i32)
            }
        }
        .unwrap();
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

/// What a run printed and wrote.
struct Matched {
    report: String,
    warnings: String,
    preset: Preset,
}

impl Matched {
    #[track_caller]
    fn run(folder: &TempDir, arguments: &str) -> Self {
        let output = setpoint(folder, &format!("match -o out.setpoint {arguments}"));
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let text = fs::read_to_string(folder.path().join("out.setpoint")).unwrap();
        Self {
            report: String::from_utf8(output.stdout).unwrap(),
            warnings: String::from_utf8(output.stderr).unwrap(),
            preset: Preset::parse(&text).unwrap(),
        }
    }

    /// The number that follows `label` in the report.
    #[track_caller]
    fn figure(&self, label: &str) -> f32 {
        let (_, rest) = self.report.split_once(label).expect(&self.report);
        rest.trim_start().split([' ', ')']).next().unwrap().parse().expect(&self.report)
    }
}
