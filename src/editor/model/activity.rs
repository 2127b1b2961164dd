//! Which parameters have no effect on the sound as it stands, and why.

use super::params::group;
use super::{companions, routing, shapes};
use crate::dsp::leader::LeaderKind;
use crate::dsp::plant::recycle::Recycle;
use crate::patch::choices::{Source, VoiceMode};
use crate::patch::table::{EnvParams, PidsParams};
use crate::patch::{P, Param, Patch};

/// For each parameter, the reason why it has no effect, if it has none.
#[derive(Default)]
pub struct Activity {
    reasons: Vec<Option<&'static str>>,
    targets: Vec<Param>,
}

impl Activity {
    pub fn reason(&self, param: Param) -> Option<&'static str> {
        self.reasons[param.index()]
    }

    pub fn is_target(&self, param: Param) -> bool {
        self.targets.contains(&param)
    }

    /// Whether a knob is above zero, or a route can lift it.
    pub fn is_up(&self, patch: &Patch, param: Param) -> bool {
        patch[param] > 0.0 || self.is_target(param)
    }

    /// Whether an oscillator reaches the output: by its own level, or by FM, AM or a cascade into
    /// an oscillator that does.
    pub fn is_heard(&self, patch: &Patch, index: usize) -> bool {
        let modulates = |carrier: usize| {
            let links = [P.osc[carrier].fm, P.osc[carrier].am, P.osc[carrier].plant.cascade];
            links.into_iter().flatten().any(|link| self.is_up(patch, link))
                && self.is_heard(patch, carrier)
        };
        self.is_up(patch, P.osc[index].level) || index.checked_sub(1).is_some_and(modulates)
    }

    pub fn of(patch: &Patch) -> Self {
        let mut this = Self {
            reasons: vec![None; Param::all().len()],
            targets: routing::routes(patch).map(|route| route.target).collect(),
        };
        for osc in &P.osc {
            this.pids(patch, &osc.pids);
            this.require(patch[osc.unison] > 1.0, &[osc.detune, osc.spread], "Unison is 1.");
            this.require(this.is_up(patch, osc.level), &[osc.pan], "Level is 0.");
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

        P.effects.unused(patch).for_each(|(param, reason)| this.require(false, &[param], reason));
        for on in P.effects.controls.iter().map(|effect| effect.on).filter(|&on| !patch.is_on(on)) {
            let others: Vec<_> = group(on).filter(|&param| param != on).collect();
            this.require(false, &others, "The effect is off.");
        }
        for slot in &P.routes {
            let whole = patch.choice::<Source>(slot.source) != Source::None
                && Param::from_target(patch[slot.target]).is_some();
            this.require(whole, &[slot.amount, slot.via], "The route needs a source and a target.");
        }
        this
    }

    fn require(&mut self, condition: bool, params: &[Param], otherwise: &'static str) {
        if !condition {
            params.iter().for_each(|param| self.reasons[param.index()] = Some(otherwise));
        }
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
