//! Parameters as a host lists, shows, reads and automates them.

use std::collections::HashSet;

use clack_extensions::params::{ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use setpoint::patch::{P, Param};

use crate::cue::{host_value, on, param, set};
use crate::daw::{Daw, RATE};
use crate::measure::{assert_near, decibels, hertz};

#[test]
fn the_host_lists_the_table_at_its_defaults() {
    let mut daw = Daw::new();
    let count = daw.extension::<PluginParams>().count(&daw.instance.plugin_handle());
    assert_eq!(count as usize, Param::all().len());
    // The IDs are hashes, so two could collide.
    assert_eq!(daw.ids.iter().collect::<HashSet<_>>().len(), daw.ids.len());
    for param in Param::all() {
        let spec = param.spec();
        let default = host_value(param, spec.default);
        assert_near(daw.value(param), default, 1e-4);
        daw.info(param, |info| {
            assert_eq!((info.name, info.module), (spec.name.as_bytes(), spec.group.as_bytes()));
            assert_near(info.default_value, default, 1e-4);
            assert!(info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
            assert_eq!(
                info.flags.contains(ParamInfoFlags::IS_STEPPED),
                !spec.range.is_continuous()
            );
        });
    }
    let mut per_note = |id| {
        daw.info(param(id), |info| info.flags.contains(ParamInfoFlags::IS_MODULATABLE_PER_NOTE_ID))
    };
    let filter = ["filter.cutoff", "filter.resonance", "filter.keytrack", "filter.envelope"];
    assert!(filter.into_iter().all(&mut per_note));
    assert!(per_note("osc1.ki") && !per_note("reverb.mix") && !per_note("osc1.artist"));
}

#[test]
fn the_text_shown_reads_back_as_itself() {
    let (mut daw, mut random) = (Daw::new(), fastrand::Rng::with_seed(1));
    for param in Param::all() {
        let range = &param.spec().range;
        for position in [0.0, 1.0, 0.5, 1e-4, random.f32(), random.f32(), random.f32()] {
            let text = daw.text(param, host_value(param, range.plain(position)));
            let value = daw.typed(param, &text).expect(&text);
            assert_eq!(daw.text(param, value), text, "{}", param.spec().id);
        }
    }
}

#[test]
fn typed_text_gives_the_value_meant_and_junk_gives_none() {
    let mut daw = Daw::new();
    let halves = ["0,5", "0.5", "5e-1", "50 %"];
    let cases =
        halves.iter().flat_map(|&text| [("osc1.kp", text, "0.5"), ("osc1.level", text, "50 %")]);
    let others = [
        ("echo.time", "250ms", "250 ms"),
        // A bare number is in milliseconds where seconds would be out of range.
        ("echo.time", "250", "250 ms"),
        ("amp.decay", "500", "500 ms"),
        ("amp.decay", "2", "2 s"),
        ("volume", "99", "6 dB"),
        ("voice.octave", "-2", "-2"),
        ("route1.target", "osc1.ki", "osc1.ki"),
        ("route1.source", "lfo2", "LFO 2"),
    ];
    for (id, text, shown) in cases.chain(others) {
        let value = daw.typed(param(id), text).expect(text);
        assert_eq!(daw.text(param(id), value), shown);
    }
    for id in ["osc1.kp", "polyphony", "osc1.artist", "limiter"] {
        for junk in ["", "loud", "NaN", "inf", "1.2.3"] {
            assert_eq!(daw.typed(param(id), junk), None, "{id} {junk}");
        }
    }
}

#[test]
fn automating_kp_darkens_the_note_from_its_frame_on() {
    let plain = Daw::new().play(0.5, &[(0.0, on(57))]);
    let mut daw = Daw::new();
    let frame = 9700;
    let swept = daw.play(0.5, &[(0.0, on(57)), (frame as f64 / RATE, set("osc1.kp", "0.01"))]);
    assert_eq!(daw.shown("osc1.kp"), "0.01");

    let parting = plain.left.iter().zip(&swept.left).position(|(a, b)| a != b).unwrap();
    assert!((frame..frame + daw.latency() + 64).contains(&parting), "{parting}");
    // P alone is a one-pole low-pass at the reference rate.
    let corner = -f64::ln(1.0 - 0.01) * 176_400.0 / std::f64::consts::TAU;
    for key in [57.0, 81.0, 105.0] {
        let loss = decibels(swept.partial(0.4..0.5, key) / plain.partial(0.4..0.5, key));
        assert_near(loss, -decibels(f64::hypot(1.0, hertz(key) / corner)), 0.3);
    }
}

#[test]
fn remote_control_pages_are_full_and_start_with_the_macros_and_the_filter() {
    let mut daw = Daw::new();
    let (pages, ids) = (daw.extension::<PluginRemoteControls>(), daw.ids.clone());
    let handle = daw.instance.plugin_handle();
    let (mut names, mut knobs) = (HashSet::new(), Vec::new());
    for index in 0..pages.count(&handle) {
        let mut buffer = RemoteControlsPageBuffer::new();
        let page = pages.get(&handle, index, &mut buffer).unwrap();
        assert!(names.insert(page.page_name.to_vec()));
        knobs.extend(page.param_ids.map(Option::unwrap));
    }
    assert_eq!(knobs[..8], P.macros.map(|knob| ids[knob.index()]));
    let filter = ["filter.cutoff", "filter.resonance", "filter.envelope", "filter.type"];
    assert_eq!(knobs[8..12], filter.map(|id| ids[param(id).index()]));
    for id in ["osc1.kp", "osc3.ki", "amp.kr", "lfo4.rate", "echo.mix", "osc2.shift"] {
        assert!(knobs.contains(&ids[param(id).index()]), "{id}");
    }
}
