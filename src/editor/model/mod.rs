//! What the editor knows and how it changes the sound, apart from any drawing.

mod activity;
mod history;
pub mod live;
mod previews;
pub mod routing;
pub mod shapes;
mod sound;
pub mod spectrum;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use activity::Activity;
pub use history::Direction;
use live::Live;
pub use previews::{Cached, Previews};
use routing::Route;
pub use sound::Sound;

use super::Host;
use crate::dsp::gains::Gains;
use crate::patch::choices::Source;
use crate::patch::table::GainParams;
use crate::patch::{Param, Patch};

/// What every widget works on.
pub struct Model {
    pub sound: Sound,
    pub live: Live,
    pub previews: Previews,
    pub activity: Activity,
    /// The patch with the newest note's modulation.
    pub heard: Patch,
    pub routes: Vec<Route>,
    /// The source that is being dragged.
    pub carried: Option<Source>,
    /// The source under the pointer, whose targets light up.
    pub pointed: Option<Source>,
    /// Sources are drawn after their targets, so they point for the next frame.
    pub next_pointed: Option<Source>,
    /// A message that stays until it is dismissed.
    pub notice: Option<String>,
}

impl Model {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            sound: Sound::new(host),
            live: Live::default(),
            previews: Previews::default(),
            activity: Activity::default(),
            heard: Patch::default(),
            routes: Vec::new(),
            carried: None,
            pointed: None,
            next_pointed: None,
            notice: None,
        }
    }

    pub fn begin_frame(&mut self, now: f64, elapsed: f32) {
        self.sound.begin_frame(now);
        self.live.update(&*self.sound.host, elapsed);
        let patch = self.sound.patch();
        self.activity = Activity::of(patch);
        self.heard = self.live.heard(patch);
        self.routes = routing::routes(patch).collect();
        self.pointed = self.next_pointed.take();
        self.notice = self.notice.take().or_else(|| self.sound.host.take_notice());
    }

    pub fn close(&mut self) {
        self.sound.close();
        self.live = Live::default();
        self.carried = None;
    }

    pub fn patch(&self) -> &Patch {
        self.sound.patch()
    }

    pub fn routes_to(&self, target: Param) -> Vec<Route> {
        self.routes.iter().filter(|route| route.target == target).copied().collect()
    }

    /// The routes to a parameter, and the one whose amount it is.
    pub fn routes_of(&self, param: Param) -> Vec<Route> {
        let own = |route: &&Route| route.target == param || route.params.amount == param;
        self.routes.iter().filter(own).copied().collect()
    }

    /// A macro goes by the name that it was given.
    pub fn source_name(&self, source: Source) -> &str {
        match source {
            Source::Macro(index) if !self.sound.session().labels.macros[index].is_empty() => {
                &self.sound.session().labels.macros[index]
            }
            _ => source.name(),
        }
    }

    /// For where there is little room.
    pub fn short_name(&self, source: Source) -> &str {
        match source {
            Source::Error(index) => ["Amp Err", "Env 2 Err", "Env 3 Err"][index],
            Source::ReleaseVelocity => "Lift",
            Source::ChannelPressure => "Pressure",
            Source::KeyPressure => "Poly AT",
            _ => self.source_name(source),
        }
    }

    pub fn connect(&mut self, source: Source, target: Param) {
        if let Err(cause) = routing::connect(&mut self.sound, source, target) {
            self.notice = Some(cause);
        }
    }
}

pub fn gains(patch: &Patch, params: &GainParams) -> Gains {
    Gains { kp: patch[params.kp], ki: patch[params.ki], kd: patch[params.kd] }
}

/// Every parameter in the same group as `member`.
pub fn group(member: Param) -> impl Iterator<Item = Param> {
    static GROUPS: LazyLock<BTreeMap<&str, Vec<Param>>> = LazyLock::new(|| {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for param in Param::all() {
            groups.entry(param.spec().group.as_str()).or_default().push(param);
        }
        groups
    });
    GROUPS[member.spec().group.as_str()].iter().copied()
}
