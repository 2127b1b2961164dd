//! What the editor knows and how it changes the sound, apart from any drawing.

mod activity;
pub mod companions;
mod history;
pub mod live;
mod params;
pub mod plant;
mod previews;
pub mod routing;
pub mod shapes;
pub mod silence;
mod sound;
pub mod spectrum;
pub mod wave;

use std::sync::Arc;

use activity::Activity;
pub use history::Direction;
use live::Live;
pub use params::{gains, group, is_breakpoint};
pub use previews::{Cached, Previews};
use routing::Route;
pub use sound::Sound;

use super::Host;
use crate::patch::choices::Source;
use crate::patch::{Param, Patch};

/// The state that all widgets share: the sound, live data from the engine, and cached previews.
pub struct Model {
    pub sound: Sound,
    pub live: Live,
    pub previews: Previews,
    pub activity: Activity,
    /// The patch with the newest note's modulation.
    pub modulated: Patch,
    pub routes: Vec<Route>,
    /// The source that is being dragged.
    pub dragged_source: Option<Source>,
    /// The source under the pointer, whose targets light up.
    pub hovered_source: Option<Source>,
    /// The hovered source of the next frame: sources are drawn after their targets.
    pub next_hovered_source: Option<Source>,
    /// A message that stays until it is dismissed.
    pub notice: Option<String>,
    /// The oscillator into which the user has asked to import a cycle, until the picker opens.
    pub cycle_import: Option<usize>,
}

impl Model {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self {
            sound: Sound::new(host),
            live: Live::default(),
            previews: Previews::default(),
            activity: Activity::default(),
            modulated: Patch::default(),
            routes: Vec::new(),
            dragged_source: None,
            hovered_source: None,
            next_hovered_source: None,
            notice: None,
            cycle_import: None,
        }
    }

    pub fn begin_frame(&mut self, now: f64, elapsed: f32) {
        self.sound.begin_frame(now);
        self.live.update(&*self.sound.host, elapsed);
        let patch = self.sound.patch();
        self.activity = Activity::of(patch);
        self.modulated = self.live.modulated_patch(patch);
        self.routes = routing::routes(patch).collect();
        self.hovered_source = self.next_hovered_source.take();
        self.notice = self.notice.take().or_else(|| self.sound.host.take_notice());
    }

    pub fn close(&mut self) {
        self.sound.close();
        self.live = Live::default();
        self.dragged_source = None;
    }

    pub fn patch(&self) -> &Patch {
        self.sound.patch()
    }

    pub fn routes_to(&self, target: Param) -> Vec<Route> {
        self.routes.iter().filter(|route| route.target == target).copied().collect()
    }

    /// The routes that target `param`, and the route whose amount `param` is, if any.
    pub fn routes_of(&self, param: Param) -> Vec<Route> {
        let own = |route: &&Route| route.target == param || route.params.amount == param;
        self.routes.iter().filter(own).copied().collect()
    }

    /// A source's display name. For a macro, that is the name the user gave it.
    pub fn source_name(&self, source: Source) -> &str {
        match source {
            Source::Macro(index) if !self.sound.session().labels.macros[index].is_empty() => {
                &self.sound.session().labels.macros[index]
            }
            _ => source.name(),
        }
    }

    /// A source's name, abbreviated for chips and table cells.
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
        match routing::connect(&mut self.sound, source, target) {
            Ok(Some(route)) => companions::adapt_to_route(&mut self.sound, &route),
            Ok(None) => {}
            Err(cause) => self.notice = Some(cause),
        }
    }
}
