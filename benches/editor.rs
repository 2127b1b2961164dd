//! The time to build one frame of the editor, tessellation included, while 16 voices sound.

#[expect(dead_code, reason = "shared with the tests")]
#[path = "../tests/editor/mock.rs"]
mod mock;
#[path = "../tests/editor/screen.rs"]
mod screen;

use std::hint::black_box;
use std::mem;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use mock::Mock;
use screen::{FRAME, Screen};
use setpoint::editor::{Host, size};
use setpoint::engine::Event;
use setpoint::patch::P;
use setpoint::patch::preset::Preset;

const VOICES: usize = 16;

fn frames(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("editor frame");
    group
        .sample_size(20)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(2));
    // In every case an LFO moves Ki, so the oscillator's curve is computed again for each frame.
    for (name, button, automated) in [
        ("envelopes and LFOs", "Show Envelopes + LFOs", None),
        (
            "the same, with the envelope's Ki turning",
            "Show Envelopes + LFOs",
            Some(P.env[0].gains.ki),
        ),
        ("mixer", "Show Mixer + FM", None),
        ("routes", "Show Routes", None),
        ("browser", "Browse presets", None),
    ] {
        let (host, presets) = (Mock::new(), tempfile::tempdir().unwrap());
        host.load(&Preset::parse(include_str!("../tests/editor/showcase.setpoint")).unwrap());
        (48..).take(VOICES).for_each(|key| host.send(Event::key_down(key, 0.7)));
        let mut screen = Screen::open(host.clone(), presets.path(), size::DEFAULT, 1.0);
        screen.click(button);
        // The plugin's window builds no accessibility tree.
        screen.ctx.disable_accesskit();
        let mut frame = |count: u64| {
            automated.inspect(|&param| host.automate(param, 0.001 + 1e-5 * (count % 50) as f32));
            host.play(FRAME);
            let start = Instant::now();
            screen.frame(Vec::new());
            black_box(screen.ctx.tessellate(mem::take(&mut screen.output.shapes), 1.0));
            start.elapsed()
        };
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|count| (0..count).map(&mut frame).sum())
        });
        assert_eq!(host.state().engine.voices(), VOICES);
    }
}

criterion_group!(benches, frames);
criterion_main!(benches);
