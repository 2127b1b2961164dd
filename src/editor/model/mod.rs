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
pub mod times;
pub mod typing;
pub mod wave;

use std::sync::Arc;

use activity::Activity;
pub use history::Direction;
use live::Live;
pub use params::{gains, group, is_breakpoint, loop_rate, response};
pub use previews::{Cached, Previews};
use routing::Route;
pub use sound::Sound;

use super::Host;
use crate::dsp::filter::FilterSettings;
use crate::engine::preview;
use crate::patch::choices::Source;
use crate::patch::{P, Param, Patch};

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
    /// A message that stays until it is dismissed, or the user has had time to read it and works on.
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

    /// A parameter's value as its control shows it.
    pub fn display(&self, param: Param) -> String {
        times::display(self.patch(), param, self.patch()[param])
    }

    /// The filter as its knobs stand, before the key and the envelope move it.
    pub fn filter_at_rest(&self) -> FilterSettings {
        let (patch, params) = (self.patch(), &P.filter);
        let [cutoff, resonance] = [params.cutoff, params.resonance].map(|param| patch[param]);
        FilterSettings { kind: patch.choice(params.kind), cutoff, resonance }
    }

    /// The filter of the newest note, or in silence the filter at rest.
    pub fn filter_on_note(&self) -> FilterSettings {
        if !self.live.is_sounding() {
            return self.filter_at_rest();
        }
        preview::filter(&self.modulated, self.live.pitch, self.live.source(Source::Envelope(1)))
    }

    /// A parameter's value on the newest note, if anything moves it.
    pub fn live_value(&self, param: Param) -> Option<f32> {
        if param == P.filter.cutoff {
            let cutoff = self.filter_on_note().cutoff;
            return (cutoff != self.patch()[param]).then_some(cutoff);
        }
        self.live.modulated(param)
    }

    /// Each source that moves `param`, with the least and the most that it adds to the knob's
    /// position. The filter's envelope counts as one.
    pub fn reaches(&self, param: Param) -> Vec<(Source, [f32; 2])> {
        let (patch, filter) = (self.patch(), &P.filter);
        let sweep = (param == filter.cutoff && patch[filter.envelope] != 0.0).then(|| {
            let peak = patch[param] * (patch[filter.envelope] / 12.0).exp2();
            let reach = param.spec().range.normalize(peak) - self.sound.position(param);
            (Source::Envelope(1), [reach.min(0.0), reach.max(0.0)])
        });
        let routes = self.routes.iter().filter(|route| route.target == param);
        sweep.into_iter().chain(routes.map(|route| (route.source, route.reach(patch)))).collect()
    }

    /// A route's source, and the range over which it moves its target.
    pub fn describe(&self, route: &Route) -> String {
        format!("{}: {}", self.source_name(route.source), route.span(&self.sound))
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
