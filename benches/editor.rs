//! The time to build one frame of the editor, tessellation included, while 16 voices sound; and
//! the times of the preset library and its browser with 5 000 user presets.

#[expect(dead_code, reason = "shared with the tests")]
#[path = "../tests/editor/mock.rs"]
mod mock;
#[path = "../tests/editor/screen.rs"]
mod screen;

use std::hint::black_box;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, mem};

use criterion::{Criterion, criterion_group, criterion_main};
use mock::Mock;
use screen::{FRAME, Screen};
use setpoint::editor::{Editor, Host, size};
use setpoint::engine::Event;
use setpoint::patch::library::{Library, factory_presets};
use setpoint::patch::preset::Preset;
use setpoint::patch::{P, Param};

const VOICES: usize = 16;
const USER_PRESETS: usize = 5000;

fn frames(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("editor frame");
    group
        .sample_size(20)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(2));
    let recycle = Param::from_id("osc1.recycle").unwrap();
    // In every case an LFO moves Ki, so the oscillator's curve is computed again for each frame.
    for (name, button, automated) in [
        ("envelopes and LFOs", "Show Envelopes + LFOs", None),
        (
            "the same, with the envelope's Ki turning",
            "Show Envelopes + LFOs",
            Some(P.env[0].gains.ki),
        ),
        ("the same, as a string", "Show Recycle", None),
        ("mixer", "Show Mixer + FM", None),
        ("routes", "Show Routes", None),
        ("browser", "Browse presets", None),
    ] {
        let (host, presets) = (Mock::new(), tempfile::tempdir().unwrap());
        host.load(&Preset::parse(include_str!("../tests/editor/showcase.setpoint")).unwrap());
        host.automate(recycle, f32::from(button == "Show Recycle"));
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

/// Renamed copies of the factory presets, in 50 packs.
fn large_library() -> tempfile::TempDir {
    let (folder, factory) = (tempfile::tempdir().unwrap(), factory_presets().collect::<Vec<_>>());
    // Files that were written a moment ago are read again by every refresh.
    let yesterday = SystemTime::now() - Duration::from_secs(86_400);
    for (number, mut preset) in factory.into_iter().cycle().take(USER_PRESETS).enumerate() {
        preset.labels.name += &format!(" {number}");
        let pack = folder.path().join(format!("Pack {}/{}", number % 50, preset.labels.category));
        let path = pack.join(format!("{number}.setpoint"));
        fs::create_dir_all(pack).and_then(|()| fs::write(&path, preset.to_text())).unwrap();
        fs::File::options().write(true).open(path).unwrap().set_modified(yesterday).unwrap();
    }
    folder
}

fn library(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("5000 presets");
    group
        .sample_size(10)
        .warm_up_time(Duration::from_secs(1))
        .measurement_time(Duration::from_secs(2));
    let folder = large_library();
    group.bench_function("first scan", |bencher| bencher.iter(|| Library::open(folder.path())));
    let mut library = Library::open(folder.path());
    assert_eq!(library.entries().len(), factory_presets().count() + USER_PRESETS);
    group.bench_function("later scan", |bencher| bencher.iter(|| library.refresh()));

    let host = Mock::new();
    group.bench_function("creating the editor", |bencher| {
        let create = |()| Editor::new(host.clone(), folder.path().into());
        bencher.iter_batched(|| (), create, criterion::BatchSize::PerIteration);
    });

    let mut screen = Screen::open(host, folder.path(), size::DEFAULT, 1.0);
    screen.click("Browse presets");
    while !screen.widgets().any(|(_, name, _)| name == "Pack 0 folder") {
        screen.wait(1);
    }
    screen.click("Search");
    screen.ctx.disable_accesskit();
    for (name, is_typing) in [("browser frame", false), ("browser frame, typing a search", true)] {
        let (key, modifiers) = (egui::Key::Backspace, egui::Modifiers::NONE);
        let erase =
            egui::Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        let mut keys = [egui::Event::Text("z".into()), erase].into_iter().cycle();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                screen.frame(keys.next().filter(|_| is_typing).into_iter().collect());
                screen.ctx.tessellate(mem::take(&mut screen.output.shapes), 1.0)
            });
        });
    }
}

criterion_group!(benches, frames, library);
criterion_main!(benches);
