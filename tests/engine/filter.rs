//! The filter over each whole note.

use setpoint::engine::{Address, Event, Expression};

use crate::meters::{Spectrum, decibels, difference, peak, rms, steepest};
use crate::rig::*;

const TYPES: [&str; 6] = ["Low12", "Low24", "Band", "High12", "High24", "Notch"];

/// The analogue prototype's magnitude at `w` times the cutoff, apart from an overall gain.
fn prototype(kind: &str, w: f64, resonance: f64) -> f64 {
    let stage = |q: f64| 1.0 / (1.0 - w * w).hypot(w / q);
    let lift = 32f64.powf(resonance);
    let (two, four) = (stage(0.5f64.sqrt() * lift), stage(0.5412) * stage(1.3066 * lift));
    match kind {
        "Low12" => two,
        "Low24" => four,
        "Band" => w * two,
        "High12" => w * w * two,
        "High24" => w.powi(4) * four,
        _ => (1.0 - w * w).abs() * two,
    }
}

/// How far the harmonics of key 36 under 3 kHz spread around the prototype, in dB.
fn curve_error(rate: f32, settings: &str, kind: &str, cutoff: f64, resonance: f64) -> f64 {
    let harmonics = |more: &str| {
        let audio = Rig::at(rate, &format!("{settings} {more}")).down(36).wait(0.3).play(0.4);
        Spectrum::new(&audio, rate).harmonics(hertz(36))
    };
    let filtered = harmonics(&format!("filter.type={kind} filter.resonance={resonance}"));
    let gains = filtered.into_iter().zip(harmonics("filter.on=off")).map(|(wet, dry)| wet / dry);
    let errors: Vec<f64> = (1..=45)
        .map(|order| prototype(kind, f64::from(order) * hertz(36) / cutoff, resonance))
        .zip(gains)
        .filter(|(want, _)| (0.01..5.0).contains(want))
        .map(|(want, got)| decibels((got / want).powi(2)))
        .collect();
    assert!(errors.len() > 10 && errors.iter().all(|error| error.is_finite()));
    errors.iter().copied().fold(f64::MIN, f64::max)
        - errors.iter().copied().fold(f64::MAX, f64::min)
}

#[test]
fn each_type_has_its_curve_at_every_rate_and_oversampling_factor() {
    for kind in TYPES {
        for (rate, factor, resonance) in
            [(44_100.0, 4, 0.0), (96_000.0, 1, 0.4), (48_000.0, 8, 0.9)]
        {
            let settings = format!("oversampling={factor}x filter.cutoff=700");
            let error = curve_error(rate, &settings, kind, 700.0, resonance);
            assert!(error < 0.15, "{kind} at {rate} Hz and {factor}x: {error} dB");
        }
    }
}

#[test]
fn the_key_the_envelope_and_routes_move_the_cutoff() {
    let cases = [
        ("filter.cutoff=2000 filter.keytrack=1".to_owned(), 500.0),
        ("filter.cutoff=2000 filter.keytrack=0.5 voice.octave=0".to_owned(), 1000.0),
        ("filter.cutoff=250 filter.envelope=24".to_owned(), 1000.0),
        ("filter.envelope=-60".to_owned(), 625.0),
        (format!("filter.cutoff=250 {}", route(1, "Velocity", "filter.envelope", 0.125)), 1000.0),
        (route(1, "Velocity", "filter.cutoff", -0.5), 20.0 * 1000f64.sqrt()),
    ];
    for (settings, cutoff) in cases {
        assert!(curve_error(RATE, &settings, "Low12", cutoff, 0.3) < 0.15, "{settings}");
    }
}

#[test]
fn every_source_goes_through_it_on_both_channels() {
    for source in [
        "osc1.level=0 osc3.level=1 osc3.pan=0.6",
        "osc1.unison=7 osc2.level=1 osc2.unison=3 voice.pan=-0.3",
        "osc1.level=0 voice.noise=1 voice.filter=-0.8",
        "osc1.recycle=String osc1.artist=Noise osc1.burst=1 osc1.decay=30 osc1.unison=2",
    ] {
        let spectra = |more: &str| {
            let audio = Rig::new(&format!("{source} {more}")).down(45).wait(0.1).stereo(0.4);
            audio.map(|channel| Spectrum::new(&channel, RATE))
        };
        let filtered = spectra("filter.type=Low24 filter.cutoff=1500");
        for (wet, dry) in filtered.iter().zip(spectra("")) {
            let gain = |low, high| decibels(wet.band(low, high) / dry.band(low, high));
            assert_near(gain(50.0, 700.0), 0.0, 0.1);
            assert!(gain(6000.0, 12_000.0) < -47.0, "{source}");
        }
    }
}

#[test]
fn an_open_filter_changes_no_sample() {
    let play = |settings: &str| Rig::new(&format!("osc1.unison=3 {settings}")).down(50).stereo(0.1);
    let unused_route = route(1, "Wheel", "filter.cutoff", -1.0);
    for open in ["", "filter.type=Low24 filter.resonance=1 filter.envelope=24", &unused_route] {
        assert!(play(open) == play("filter.on=off filter.cutoff=100"), "{open}");
    }
    assert!(play("filter.cutoff=100 osc1.filter=off") == play(""));
    assert!(play("filter.cutoff=19000") != play(""));

    let mut rig = Rig::new("filter.cutoff=300");
    rig.down(50).wait(0.05).set("filter.cutoff", "20000").wait(0.05);
    assert_eq!(rig.play(0.05), Rig::new("").down(50).wait(0.1).play(0.05));
}

#[test]
fn each_note_has_a_filter_of_its_own() {
    let settings = "osc1.unison=3 osc2.level=0.5 osc3.level=0.5 osc3.filter=off filter.cutoff=200 \
        filter.resonance=0.5 filter.envelope=48 env2.decay=0.2 env2.sustain=0";
    // More notes than a group has lanes, of which some end while the others play on.
    let play = |only: Option<u8>| {
        let (mut rig, mut audio) = (Rig::new(settings), Vec::new());
        for step in 0..14 {
            if step < 11 && only.is_none_or(|only| only == step) {
                rig.down(40 + 3 * step);
            }
            if step >= 11 {
                rig.up(40 + 9 * (step - 11));
            }
            audio.extend(rig.stereo(0.03).concat());
        }
        audio
    };
    let mut rest = play(None);
    assert!(peak(&rest) > 1.0);
    for note in 0..11 {
        rest.iter_mut().zip(play(Some(note))).for_each(|(rest, alone)| *rest -= alone);
    }
    assert!(peak(&rest) < 1e-4, "{}", peak(&rest));
}

#[test]
fn the_host_can_sweep_one_note_alone() {
    for (id, offset) in [("filter.cutoff", -0.6), ("filter.envelope", -0.375)] {
        let mut rig = Rig::new("");
        let address = Address { key: Some(45), ..Address::default() };
        rig.down(45).down(46).wait(0.05);
        rig.send(Event::Expression(address, Expression::Offset(param(id), offset)));
        let spectrum = Spectrum::new(&rig.settled(), RATE);
        let [swept, other] = [45, 46].map(|key| spectrum.amplitude(26.0 * hertz(key)));
        assert!(swept < 0.02 * other, "{id}: {swept} against {other}");
    }
}

/// The largest third difference, which a sine's low partials hardly reach and a click does.
fn sharpest(audio: &[f32]) -> f32 {
    peak(&audio.windows(4).map(|x| x[3] - 3.0 * (x[2] - x[1]) - x[0]).collect::<Vec<_>>())
}

#[test]
fn no_change_in_the_middle_of_a_note_clicks() {
    let closed = "filter.cutoff=400 filter.resonance=0.5";
    let wheel = format!("filter.resonance=0.5 {}", route(1, "Wheel", "filter.cutoff", -0.5));
    let cases: [(&str, Move); 10] = [
        ("", &|rig| _ = rig.set("filter.cutoff", "19000")),
        ("filter.resonance=0.5", &|rig| _ = rig.set("filter.cutoff", "300")),
        ("", &|rig| _ = rig.set("filter.type", "High24")),
        (closed, &|rig| _ = rig.set("filter.cutoff", "20000")),
        (closed, &|rig| _ = rig.set("filter.on", "off")),
        (closed, &|rig| _ = rig.set("filter.type", "High12")),
        (closed, &|rig| _ = rig.set("filter.type", "Low24")),
        (closed, &|rig| _ = rig.set("osc1.filter", "off")),
        (closed, &|rig| _ = rig.set("filter.envelope", "-12")),
        (&wheel, &|rig| _ = rig.control(0, 1, 127)),
    ];
    for (case, (settings, change)) in cases.into_iter().enumerate() {
        let mut rig = Rig::new(&format!("{SINE} osc1.pan=0.3 {settings}"));
        let mut audio = rig.down(57).wait(0.1).play(0.01);
        change(&mut rig);
        audio.extend(rig.play(0.1));
        // A sweep of six octaves in 20 ms has a corner of its own, at 4 % of the sine's slope.
        assert!(sharpest(&audio) < 1.5e-3, "case {case}: {}", sharpest(&audio));
    }
}

#[test]
fn changes_that_interrupt_a_crossfade_make_no_step() {
    let mut rig = Rig::new(&format!("{SINE} filter.cutoff=400"));
    let mut audio = rig.down(57).wait(0.1).play(0.01);
    let own_slope = steepest(&Rig::new(SINE).down(57).settled());
    for (kind, wait) in TYPES.iter().cycle().zip(1..20) {
        rig.set("filter.type", kind).set("filter.on", ["off", "on"][wait % 2]);
        audio.extend(rig.play(wait as f32 / 1000.0));
    }
    assert!(steepest(&audio) < 1.2 * own_slope, "{}", steepest(&audio) / own_slope);
}

#[test]
fn a_moving_cutoff_adds_no_zipper_noise_and_a_still_one_no_aliasing() {
    let wobble = route(1, "LFO1", "filter.cutoff", 0.2);
    let settings = format!("{SINE} filter.cutoff=500 filter.resonance=0.3 lfo1.rate=8 {wobble}");
    let spectrum = Spectrum::new(&Rig::new(&settings).down(57).wait(0.1).play(0.5), RATE);
    assert!(decibels(spectrum.band(1200.0, 24_000.0) / spectrum.band(0.0, 1200.0)) < -80.0);
    let audio = held("filter.cutoff=9000 filter.resonance=0.7", 96);
    assert!(Spectrum::new(&audio, RATE).aliasing(hertz(96)) < -120.0);
}

#[test]
fn resonance_keeps_a_saw_at_about_one_loudness() {
    for kind in TYPES {
        for cutoff in [300.0, 1000.0, 4000.0] {
            // The mean over a harmonic's spacing, as a narrow peak either meets one or misses it.
            let power = |resonance: f32| -> f64 {
                let at = |step: u8| {
                    let cutoff = cutoff + f64::from(step) * hertz(33) / 5.0;
                    let filter = format!("filter.cutoff={cutoff} filter.resonance={resonance}");
                    rms(&held(&format!("oversampling=1x filter.type={kind} {filter}"), 33)).powi(2)
                };
                (0..5).map(at).sum()
            };
            let change = decibels(power(1.0) / power(0.0));
            assert!(change.abs() < 4.0, "{kind} at {cutoff} Hz: {change} dB");
        }
    }
}

#[test]
fn full_resonance_under_a_wild_cutoff_stays_bounded_and_dies_to_zeros() {
    let wild = format!("lfo1.artist=Noise lfo1.rate=20 {}", route(1, "LFO1", "filter.cutoff", 1.0));
    for (rate, factor) in [(8000.0, 1), (48_000.0, 4), (192_000.0, 8)] {
        for kind in TYPES {
            let filter = format!("filter.type={kind} filter.cutoff=500 filter.resonance=1");
            let mut rig = Rig::at(rate, &format!("oversampling={factor}x {filter} {wild}"));
            assert!((0.1..20.0).contains(&peak(&rig.down(40).play(0.5))), "{kind} at {rate} Hz");
            assert!(rig.up(40).wait(0.1).engine.is_silent());
        }
    }
}

#[test]
fn a_ringing_filter_does_not_hold_up_a_change_of_oversampling() {
    let settings = "filter.type=Low24 filter.cutoff=110 filter.resonance=1";
    let mut rig = Rig::new(&format!("{settings} oversampling=1x"));
    let before = rig.down(45).wait(1.0).play(0.1);
    let after = rig.set("oversampling", "8x").wait(1.0).play(0.1);
    assert_near(rms(&after) / rms(&before), 1.0, 0.02);
    assert!(difference(&before, &after) > 0.0);
}
