//! CLAP remote-control pages: eight knobs at a time, for hardware controllers.

use nice_plug::prelude::{RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};

use super::params::{HostParam, HostParams};
use crate::patch::{P, Param};

type Page = (String, [Param; 8]);

pub(super) fn define(params: &HostParams, context: &mut impl RemoteControlsContext) {
    for (name, pages) in sections() {
        context.add_section(name, |section| {
            for (name, knobs) in pages {
                section.add_page(name, |page| {
                    for knob in knobs {
                        match params.get(knob) {
                            HostParam::Position(host) => page.add_param(host),
                            HostParam::Steps(host) => page.add_param(host),
                        }
                    }
                });
            }
        });
    }
}

/// A page named after the group of its first knob.
fn page(knobs: [Param; 8]) -> Page {
    (knobs[0].spec().group.clone(), knobs)
}

/// The pages of format 1's effects (echo, reverb and chorus) come first, so that they keep their
/// places. Each other effect gets its own, filled up with the macros.
fn effect_pages() -> Vec<Page> {
    let (chorus, e, r) = (P.chorus, P.echo, P.reverb);
    let echo = [e.on, e.time, e.sync, e.division, e.feedback, e.damping, e.ping_pong, e.mix];
    let space = [r.on, r.decay, r.size, r.mix, chorus.on, chorus.rate, chorus.depth, chorus.mix];
    let mut pages = vec![page(echo), ("Reverb and Chorus".to_owned(), space)];
    for on in P.effects.controls.map(|effect| effect.on).into_iter().filter(|on| on.format() > 1) {
        let own = Param::all().filter(|param| param.section() == on.section());
        let knobs: Vec<Param> = own.chain(P.macros.into_iter().take(7)).collect();
        for (index, &knobs) in knobs.as_chunks().0.iter().enumerate() {
            let name = &on.spec().group;
            pages.push((
                if index == 0 { name.clone() } else { format!("{name} {}", index + 1) },
                knobs,
            ));
        }
    }
    pages
}

fn sections() -> [(&'static str, Vec<Page>); 6] {
    let v = P.voice;
    let voice = [v.mode, v.glide, v.octave, v.velocity, v.noise, v.filter, v.pan, P.main.volume];
    let (f, env) = (P.filter, P.env[1]);
    let filter =
        [f.cutoff, f.resonance, f.envelope, f.kind, f.keytrack, env.kr, env.decay, env.sustain];
    let oscillators = P.osc.map(|osc| {
        let (pids, g) = (osc.pids, osc.pids.gains);
        let limit = pids.integral_limit;
        page([g.kp, g.ki, g.kd, limit, osc.keytrack, osc.semitones, osc.detune, osc.level])
    });
    let plants = P.osc.map(|osc| {
        let p = osc.plant;
        // The last oscillator has no cascade.
        let cascade = p.cascade.unwrap_or(osc.pids.headroom);
        let knobs = [p.shift, p.tap, cascade, p.slew, p.stiction, p.burst, p.recycle, p.decay];
        (format!("{} Plant", p.shift.spec().group), knobs)
    });
    let envelopes = P.env.map(|env| {
        let g = env.gains;
        page([g.kp, g.ki, g.kd, env.leader, env.kr, env.decay, env.sustain, env.kf])
    });
    let lfos = P.lfo.map(|lfo| {
        let g = lfo.pids.gains;
        page([g.kp, g.ki, g.kd, lfo.pids.artist, lfo.rate, lfo.sync, lfo.division, lfo.fade])
    });
    [
        ("Performance", vec![page(P.macros), page(filter), page(voice)]),
        ("Oscillators", oscillators.into()),
        ("Envelopes", envelopes.into()),
        ("LFOs", lfos.into()),
        ("Effects", effect_pages()),
        ("Plants", plants.into()),
    ]
}
