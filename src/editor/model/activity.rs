//! Which parameters have no effect on the sound as it stands, and why.

use super::params::group;
use super::routing::{self, Route};
use super::{companions, shapes};
use crate::dsp::leader::LeaderKind;
use crate::dsp::plant::recycle::Recycle;
use crate::engine::preview;
use crate::patch::choices::{Source, VoiceMode};
use crate::patch::table::{EnvParams, PidsParams};
use crate::patch::{P, Param, Patch};

/// For each parameter, the reason why it has no effect, if it has none.
#[derive(Default)]
pub struct Activity {
    reasons: Vec<Option<&'static str>>,
    routes: Vec<Route>,
}

impl Activity {
    pub fn reason(&self, param: Param) -> Option<&'static str> {
        self.reasons[param.index()]
    }

    pub fn is_target(&self, param: Param) -> bool {
        self.routes.iter().any(|route| route.target == param)
    }

    /// Whether a knob is above zero, or a route can lift it.
    pub fn is_up(&self, patch: &Patch, param: Param) -> bool {
        let lifts = |route: &Route| {
            route.target == param
                && (route.reach(patch)[1] > 0.0 || self.is_target(route.params.amount))
        };
        patch[param] > 0.0 || self.routes.iter().any(lifts)
    }

    /// Whether oscillator `index` reaches the output, by itself or through the one before it.
    pub fn is_heard(&self, patch: &Patch, index: usize) -> bool {
        patch.is_audible(index, |patch, param| self.is_up(patch, param))
    }

    /// Whether `source` moves anything: through a route or, for Env 2, the filter's Envelope knob.
    pub fn is_in_use(&self, patch: &Patch, source: Source) -> bool {
        let sweeps_filter = patch.is_on(P.filter.on)
            && (patch[P.filter.envelope] != 0.0 || self.is_target(P.filter.envelope));
        source == Source::Envelope(1) && sweeps_filter
            || self.routes.iter().any(|route| route.source == source || route.via == source)
    }

    pub fn of(patch: &Patch) -> Self {
        let mut this = Self {
            reasons: vec![None; Param::all().len()],
            routes: routing::routes(patch).collect(),
        };
        for osc in &P.osc {
            this.pids(patch, &osc.pids);
            this.require(patch[osc.unison] > 1.0, &[osc.detune, osc.spread], "Unison is 1.");
            this.require(this.is_up(patch, osc.level), &[osc.pan, osc.filter], "Level is 0.");
            this.require(patch.is_on(osc.retrigger), &[osc.pids.phase], "Retrigger is off.");
            let no_corner = "At Kp 1 the loop has no corner to move. Turning Shift lowers Kp.";
            this.require(!companions::lacks_corner(patch, osc), &[osc.plant.shift], no_corner);
            let recycles = patch.choice::<Recycle>(osc.plant.recycle) != Recycle::Off;
            this.require(recycles, &[osc.plant.decay], "Recycle is off.");
        }
        for lfo in &P.lfo {
            this.pids(patch, &lfo.pids);
            this.sync(patch, lfo.sync, lfo.rate, lfo.division);
        }
        P.env.iter().for_each(|env| this.envelope(patch, env));

        let voice = &P.voice;
        let poly = patch.choice::<VoiceMode>(voice.mode) == VoiceMode::Poly;
        this.require(poly, &[P.main.polyphony], "The mode is not Poly.");
        this.require(this.is_up(patch, voice.glide), &[voice.glide_mode], "Glide is 0.");
        this.require(patch.is_on(voice.mpe), &[voice.mpe_bend_range], "MPE is off.");
        this.arpeggiator(patch);
        this.filter(patch);

        P.effects.unused(patch).for_each(|(param, reason)| this.require(false, &[param], reason));
        for on in P.effects.controls.iter().map(|effect| effect.on).filter(|&on| !patch.is_on(on)) {
            let others: Vec<_> = group(on).filter(|&param| param != on).collect();
            this.require(false, &others, "The effect is off.");
        }
        for slot in &P.routes {
            let whole = patch.choice::<Source>(slot.source) != Source::None
                && Param::from_target(patch[slot.target]).is_some();
            let settings = [slot.amount, slot.via, slot.curve];
            this.require(whole, &settings, "The route needs a source and a target.");
        }
        this
    }

    fn require(&mut self, condition: bool, params: &[Param], otherwise: &'static str) {
        if !condition {
            params.iter().for_each(|param| self.reasons[param.index()] = Some(otherwise));
        }
    }

    fn filter(&mut self, patch: &Patch) {
        const LOWEST_NOTE_HERTZ: f32 = 8.0;
        let on = P.filter.on;
        let controls: Vec<_> = group(on).filter(|&param| param != on).collect();
        let switches = P.osc.each_ref().map(|osc| osc.filter);

        let is_open_at = |envelope| {
            preview::is_filter_open(patch, &preview::filter(patch, LOWEST_NOTE_HERTZ, envelope))
        };
        let can_close = !is_open_at(0.0)
            || !is_open_at(1.0)
            || controls.iter().any(|&param| self.is_target(param));
        // The controls stay lit while the filter is open: they are the way to close it.
        self.require(can_close, &switches, "The filter is open. Lower its Cutoff.");

        let mixed: Vec<_> = P.osc.iter().filter(|osc| self.is_up(patch, osc.level)).collect();
        let is_fed = mixed.is_empty()
            || mixed.iter().any(|osc| patch.is_on(osc.filter))
            || self.is_up(patch, P.voice.noise);
        self.require(is_fed, &controls, "Every oscillator in the mix goes past the filter.");
        self.require(patch.is_on(on), &[&controls[..], &switches].concat(), "The filter is off.");
    }

    fn arpeggiator(&mut self, patch: &Patch) {
        let arp = &P.arp;
        for (index, step) in arp.steps.iter().enumerate() {
            let plays = index < patch[arp.length] as usize;
            self.require(plays, &[step.kind, step.velocity], "The step lies beyond Length.");
        }
        let others: Vec<_> = group(arp.on).filter(|&param| param != arp.on).collect();
        self.require(patch.is_on(arp.on), &others, "The arpeggiator is off.");
    }

    fn sync(&mut self, patch: &Patch, sync: Param, free: Param, division: Param) {
        self.require(!patch.is_on(sync), &[free], "Sync is on.");
        self.require(patch.is_on(sync), &[division], "Sync is off.");
    }

    fn pids(&mut self, patch: &Patch, pids: &PidsParams) {
        self.require(self.is_up(patch, pids.gains.ki), &[pids.integral_limit], "Ki is 0.");
        let drawn = shapes::uses_points(patch, pids);
        self.require(drawn, &[pids.points], "This artist has no breakpoints.");
    }

    fn envelope(&mut self, patch: &Patch, env: &EnvParams) {
        use LeaderKind::{Adsr, Exponential, External, Staircase, Trapezoid};
        const UNUSED: &str = "This leader does not use it.";
        let leader: LeaderKind = patch.choice(env.leader);
        let decays = patch[env.sustain] < 1.0 || self.is_target(env.sustain);
        self.require(decays, &[env.decay], "Sustain is 100 %.");
        self.require(
            matches!(leader, Exponential | Trapezoid | Staircase),
            &[env.kr, env.kf],
            UNUSED,
        );
        let sustains = matches!(leader, Exponential | Trapezoid | Staircase | Adsr);
        self.require(sustains, &[env.decay, env.sustain], UNUSED);
        self.require(leader == Adsr, &[env.attack, env.release], UNUSED);
        self.require(leader == Staircase, &[env.steps], UNUSED);
        self.require(leader == External, &[env.source], UNUSED);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(settings: &str) -> (Activity, Patch) {
        let mut patch = Patch::default();
        for (id, value) in settings.split_whitespace().filter_map(|pair| pair.split_once('=')) {
            patch.assign(id, value).unwrap();
        }
        (Activity::of(&patch), patch)
    }

    #[test]
    fn the_filters_controls_are_inactive_only_where_they_do_nothing() {
        let active = |settings| {
            let (activity, filter) = (with(settings).0, &P.filter);
            [filter.on, filter.cutoff, filter.resonance, filter.envelope, P.osc[0].filter]
                .map(|param| activity.reason(param).is_none())
        };
        assert_eq!(active(""), [true, true, true, true, false]);
        for closed in ["filter.cutoff=900", "filter.envelope=-12", "filter.keytrack=1"] {
            assert_eq!(active(closed), [true; 5], "{closed}");
        }
        assert_eq!(active("filter.cutoff=900 filter.on=off"), [true, false, false, false, false]);
        assert_eq!(active("filter.cutoff=900 osc1.filter=off"), [true, false, false, false, true]);
        assert_eq!(active("filter.cutoff=900 osc1.filter=off voice.noise=0.1"), [true; 5]);
    }

    #[test]
    fn the_filters_envelope_knob_puts_env_2_in_use() {
        for (settings, in_use) in [("", false), ("filter.envelope=-12", true)] {
            let (activity, patch) = with(settings);
            assert_eq!(activity.is_in_use(&patch, Source::Envelope(1)), in_use);
            assert!(!activity.is_in_use(&patch, Source::Envelope(2)));
        }
    }

    #[test]
    fn an_oscillator_is_heard_only_if_a_route_can_raise_it() {
        for (route, heard) in [
            ("route1.source=Env2 route1.amount=0.5", true),
            ("route1.source=LFO1 route1.amount=-0.5", true),
            ("route1.source=Env2 route1.amount=-0.5", false),
            ("route1.source=Env2 route1.amount=0", false),
        ] {
            let (activity, patch) = with(&format!("route1.target=osc2.level osc2.am=1 {route}"));
            assert_eq!([1, 2].map(|index| activity.is_heard(&patch, index)), [heard; 2], "{route}");
        }
    }
}
