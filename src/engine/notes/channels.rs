//! The state of the sixteen MIDI channels: controllers, pedals, RPNs and MPE zones.

use crate::patch::{P, Patch};

const CHANNELS: usize = 16;
const UPPER_MASTER: u8 = 15;
const NO_RPN: [u8; 2] = [127, 127];

/// The continuous controllers of one channel.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelControls {
    /// From -1 to 1.
    pub bend: f32,
    /// Bend and tuning.
    pub semitones: f32,
    pub wheel: f32,
    pub pressure: f32,
    pub timbre: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    controls: ChannelControls,
    sustain: bool,
    sostenuto: bool,
    rpn: Option<[u8; 2]>,
    /// The high half of the last data entry.
    data: u8,
    /// In semitones. The bend range, once set, overrides the parameter's.
    bend_range: Option<f32>,
    fine: f32,
    coarse: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Channels {
    channels: [Channel; CHANNELS],
    /// Member channels in the lower and the upper zone, once a configuration message has come.
    zones: Option<[u8; 2]>,
}

impl Channels {
    /// The master of the MPE zone that `channel` is a member of.
    pub fn master(&self, channel: u8, patch: &Patch) -> Option<u8> {
        let [lower, upper] =
            self.zones.unwrap_or([if patch.is_on(P.voice.mpe) { 15 } else { 0 }, 0]);
        if (1..=lower).contains(&channel) {
            Some(0)
        } else {
            (UPPER_MASTER - upper..UPPER_MASTER).contains(&channel).then_some(UPPER_MASTER)
        }
    }

    /// `channel`, and its members if it is a master.
    pub fn reach(&self, channel: u8, patch: &Patch) -> impl Iterator<Item = u8> + use<> {
        let reached: [bool; CHANNELS] = std::array::from_fn(|other| {
            other as u8 == channel || self.master(other as u8, patch) == Some(channel)
        });
        (0..CHANNELS as u8).filter(move |&other| reached[usize::from(other)])
    }

    pub fn controls(&self, channel: u8, patch: &Patch) -> ChannelControls {
        let state = self.get(channel);
        let range = if self.master(channel, patch).is_some() {
            P.voice.mpe_bend_range
        } else {
            P.voice.bend_range
        };
        let semitones = state.controls.bend * state.bend_range.unwrap_or(patch[range])
            + state.fine
            + state.coarse;
        ChannelControls { semitones, ..state.controls }
    }

    /// Whether the sustain and the sostenuto pedal are down for notes on `channel`.
    pub fn pedals(&self, channel: u8, patch: &Patch) -> (bool, bool) {
        let (own, master) =
            (self.get(channel), self.get(self.master(channel, patch).unwrap_or(channel)));
        (own.sustain || master.sustain, own.sostenuto || master.sostenuto)
    }

    pub fn bend(&mut self, channel: u8, value: u16) {
        // There is one step fewer above the centre than below it.
        let offset = f32::from(value.min(16383)) - 8192.0;
        self.get_mut(channel).controls.bend = offset / if offset > 0.0 { 8191.0 } else { 8192.0 };
    }

    pub fn press(&mut self, channel: u8, pressure: f32) {
        self.get_mut(channel).controls.pressure = pressure;
    }

    /// Forgets what belonged to a member channel's note, so that the next does not inherit it.
    pub fn end_member_note(&mut self, channel: u8) {
        let controls = &mut self.get_mut(channel).controls;
        (controls.bend, controls.pressure) = (0.0, 0.0);
    }

    /// Hands the bend ranges back to the parameters.
    pub fn forget_bend_ranges(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.bend_range = None);
    }

    pub fn forget_zones(&mut self) {
        self.zones = None;
    }

    pub fn control(&mut self, channel: u8, number: u8, value: u8, patch: &Patch) {
        let value = value.min(127);
        let state = self.get_mut(channel);
        match number {
            1 => state.controls.wheel = f32::from(value) / 127.0,
            74 => state.controls.timbre = f32::from(value) / 127.0,
            64 => state.sustain = value >= 64,
            66 => state.sostenuto = value >= 64,
            100 | 101 => state.rpn.get_or_insert(NO_RPN)[usize::from(101 - number)] = value,
            // Data entry now belongs to an NRPN.
            98 | 99 => state.rpn = None,
            6 => {
                state.data = value;
                self.enter(channel, None, patch);
            }
            38 => self.enter(channel, Some(value), patch),
            121 => self.reach(channel, patch).for_each(|channel| {
                let state = self.get_mut(channel);
                *state = Channel {
                    bend_range: state.bend_range,
                    fine: state.fine,
                    coarse: state.coarse,
                    ..Channel::default()
                };
            }),
            _ => {}
        }
    }

    fn enter(&mut self, channel: u8, low: Option<u8>, patch: &Patch) {
        let state = self.get_mut(channel);
        let (high, fraction) = (state.data, f32::from(low.unwrap_or(0)));
        match state.rpn {
            Some([0, 0]) => {
                // Sent to one member of a zone, it holds for all.
                let zone = self.master(channel, patch);
                for other in 0..CHANNELS as u8 {
                    if other == channel || (zone.is_some() && self.master(other, patch) == zone) {
                        self.get_mut(other).bend_range = Some(f32::from(high) + fraction / 100.0);
                    }
                }
            }
            Some([0, 1]) => state.fine = (f32::from(high) + fraction / 128.0 - 64.0) / 64.0,
            Some([0, 2]) => state.coarse = f32::from(high) - 64.0,
            Some([0, 6]) if low.is_none() && [0, UPPER_MASTER].contains(&channel) => {
                self.configure(channel, high.min(15), patch)
            }
            _ => {}
        }
    }

    /// The MPE configuration message.
    fn configure(&mut self, master: u8, members: u8, patch: &Patch) {
        let (mut zones, side) =
            (self.zones.unwrap_or_default(), usize::from(master == UPPER_MASTER));
        zones[side] = members;
        if members > 0 {
            zones[1 - side] = zones[1 - side].min(14u8.saturating_sub(members));
        }
        self.zones = (zones != [0, 0]).then_some(zones);
        for channel in self.reach(master, patch) {
            // The standard's own ranges, which the controller now takes for granted.
            self.get_mut(channel).bend_range =
                (members > 0).then_some(if channel == master { 2.0 } else { 48.0 });
        }
        for channel in 0..CHANNELS as u8 {
            if members == 0 && self.master(channel, patch).is_none() {
                self.get_mut(channel).bend_range = None;
            }
        }
    }

    fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel) % CHANNELS]
    }

    fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel) % CHANNELS]
    }
}
