//! The Vary button: a near relative of the sound, brought to the same loudness.

use egui::{Rect, Role, Ui};

use crate::editor::model::Model;
use crate::editor::paint::icons::Icon;
use crate::editor::paint::layout::Cut;
use crate::editor::paint::text;
use crate::editor::paint::theme::TEXT;
use crate::editor::widgets::{button, control, menus};
use crate::engine::{Engine, Event};
use crate::patch::{P, Patch, vary};

const AMOUNTS: [(f32, &str); 4] =
    [(0.15, "Very little"), (0.3, "A little"), (0.6, "More"), (1.0, "A lot")];

/// The keys at which loudness is compared: low, middle and high.
const KEYS: [u8; 3] = [40, 57, 74];
/// By how many dB a key's loudness may be off, once Volume has evened out the mean.
const TOLERANCE: f32 = 1.0;
/// How many relatives may be drawn to find one within the tolerance.
const ATTEMPTS: u64 = 4;

pub struct Variation {
    amount: f32,
}

impl Default for Variation {
    fn default() -> Self {
        Self { amount: AMOUNTS[2].0 }
    }
}

impl Variation {
    /// Draws the button, and beside it the menu of amounts. Choosing one varies at once.
    pub fn buttons(&mut self, ui: &Ui, model: &mut Model, mut rect: Rect) {
        let arrow = rect.cut_right(18.0);
        let response = button::area(ui, rect, "Vary", Role::Button, None);
        if response.hovered() {
            button::background(ui.painter(), &response, None);
        }
        text::centred(ui.painter(), rect, "Vary", 12.0, TEXT);
        control::focus_ring(ui, &response);
        let help = "Makes a near relative of this sound, in the same tuning and as loud.";
        let mut chosen = response.on_hover_text(help).clicked().then_some(self.amount);
        menus::drop_down(&button::flat_icon(ui, arrow, Icon::Down, "Vary amount", true), |ui| {
            let entries = AMOUNTS.map(|(amount, label)| (amount, label.into()));
            chosen = chosen.or(menus::list(ui, &entries, Some(self.amount)));
        });
        if let Some(amount) = chosen {
            self.amount = amount;
            // The time of the click is chance enough, and a test's clock makes it repeatable.
            let seed = ui.input(|input| input.time).to_bits();
            let patch = relative(model.patch(), amount, seed);
            model.sound.finish();
            model.sound.load(&patch);
        }
    }
}

/// No formula gives the loudness of a loop with rails, so each relative is played and measured.
fn relative(patch: &Patch, amount: f32, seed: u64) -> Patch {
    let wanted = KEYS.map(|key| loudness(patch, key));
    let mut best = (f32::INFINITY, patch.clone());
    for attempt in 0..ATTEMPTS {
        let mut varied = vary(patch, amount, seed.wrapping_add(attempt));
        let shortfalls: Vec<_> =
            KEYS.iter().zip(wanted).map(|(&key, wanted)| wanted - loudness(&varied, key)).collect();
        let mean = shortfalls.iter().sum::<f32>() / KEYS.len() as f32;
        let volume = P.main.volume;
        varied.set(volume, ((patch[volume] + mean) * 10.0).round() / 10.0);
        let gain = varied[volume] - patch[volume];
        let error = shortfalls.iter().map(|shortfall| (shortfall - gain).abs()).fold(0.0, f32::max);
        if error < best.0 {
            best = (error, varied);
        }
        if error <= TOLERANCE {
            break;
        }
    }
    best.1
}

/// The level in dB of the loudest 0.3 s of a note that is held for 1.5 s, before the limiter.
fn loudness(patch: &Patch, key: u8) -> f32 {
    const RATE: usize = 48_000;
    const TENTH: usize = RATE / 10;
    /// Keeps the level of silence finite.
    const FLOOR: f32 = 1e-6;

    let mut patch = patch.clone();
    patch.set(P.main.limiter, 0.0);
    let mut engine = Engine::new(RATE as f32, &patch);
    engine.send(Event::key_down(key, 0.8));
    let (mut left, mut right) = (vec![0.0; TENTH], vec![0.0; TENTH]);
    let energies: [f32; 15] = std::array::from_fn(|_| {
        engine.process(&mut left, &mut right);
        left.iter().chain(&right).map(|sample| sample * sample).sum()
    });
    10.0 * energies.windows(3).map(|window| window.iter().sum()).fold(FLOOR, f32::max).log10()
}
