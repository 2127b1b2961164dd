//! The state of the MIDI channels: controllers, pedals, RPNs and MPE zones.
//!
//! A channel's number is 16 times its port plus its number on that port. Ports share nothing.

use crate::patch::{P, Patch};

const PORTS: usize = 16;
const PER_PORT: u8 = 16;
const UPPER_MASTER: u8 = 15;

const MOD_WHEEL: u8 = 1;
const DATA_ENTRY: u8 = 6;
const DATA_ENTRY_LSB: u8 = 38;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const TIMBRE: u8 = 74;
const NRPN_LSB: u8 = 98;
const NRPN_MSB: u8 = 99;
const RPN_LSB: u8 = 100;
const RPN_MSB: u8 = 101;
const RESET_CONTROLLERS: u8 = 121;

const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const MPE_CONFIGURATION: [u8; 2] = [0, 6];
const RPN_NULL: [u8; 2] = [127, 127];

/// The continuous controllers of one channel.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelControls {
    /// From -1 to 1.
    pub bend: f32,
    /// The bend and the RPN tuning together.
    pub semitones: f32,
    pub wheel: f32,
    pub pressure: f32,
    pub timbre: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pedals {
    pub sustain: bool,
    pub sostenuto: bool,
}

/// What Reset All Controllers clears.
#[derive(Clone, Copy, Debug, Default)]
struct Controllers {
    controls: ChannelControls,
    pedals: Pedals,
    selected_rpn: Option<[u8; 2]>,
    /// The high half of the last data entry.
    data: u8,
}

/// In semitones.
#[derive(Clone, Copy, Debug, Default)]
struct RpnValues {
    /// Once set, it overrides the bend range parameter.
    bend_range: Option<f32>,
    fine: f32,
    coarse: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct PortSetup {
    rpns: [RpnValues; PER_PORT as usize],
    /// How many members the lower and the upper zone have, once a configuration message has come.
    zones: Option<[u8; 2]>,
}

/// The MPE zones and RPN values. A controller sends them once, so they outlast a reset.
#[derive(Clone, Copy, Debug, Default)]
pub struct MidiSetup([PortSetup; PORTS]);

#[derive(Default)]
pub struct Channels {
    pub setup: MidiSetup,
    controllers: [[Controllers; PER_PORT as usize]; PORTS],
}

/// A channel's port, and its number there.
fn split(channel: u8) -> (usize, usize) {
    ((channel / PER_PORT).into(), (channel % PER_PORT).into())
}

/// Every channel on the same port as `channel`.
fn port_of(channel: u8) -> std::ops::RangeInclusive<u8> {
    let first = channel - channel % PER_PORT;
    first..=first + UPPER_MASTER
}

impl Channels {
    /// The master of the MPE zone that `channel` is a member of.
    pub fn master(&self, channel: u8, patch: &Patch) -> Option<u8> {
        let by_switch = [if patch.is_on(P.voice.mpe) { 15 } else { 0 }, 0];
        let [lower, upper] = self.setup.0[split(channel).0].zones.unwrap_or(by_switch);
        let number = channel % PER_PORT;
        let master = if (1..=lower).contains(&number) {
            Some(0)
        } else {
            (UPPER_MASTER - upper..UPPER_MASTER).contains(&number).then_some(UPPER_MASTER)
        };
        master.map(|master| channel - number + master)
    }

    /// `channel`, and its members if it is a zone's master.
    pub fn with_members(&self, channel: u8, patch: &Patch) -> impl Iterator<Item = u8> + use<> {
        let included = port_of(channel)
            .filter(|&other| other == channel || self.master(other, patch) == Some(channel))
            .fold(0u16, |bits, other| bits | 1 << (other % PER_PORT));
        port_of(channel).filter(move |other| included >> (other % PER_PORT) & 1 == 1)
    }

    pub fn controls(&self, channel: u8, patch: &Patch) -> ChannelControls {
        let (port, number) = split(channel);
        let (controls, rpns) =
            (self.controllers[port][number].controls, self.setup.0[port].rpns[number]);
        let is_member = self.master(channel, patch).is_some();
        let range = patch[if is_member { P.voice.mpe_bend_range } else { P.voice.bend_range }];
        let semitones = controls.bend * rpns.bend_range.unwrap_or(range) + rpns.fine + rpns.coarse;
        ChannelControls { semitones, ..controls }
    }

    /// The pedals of `channel` and of its zone's master.
    pub fn pedals(&self, channel: u8, patch: &Patch) -> Pedals {
        let [own, master] = [channel, self.master(channel, patch).unwrap_or(channel)]
            .map(split)
            .map(|(port, number)| self.controllers[port][number].pedals);
        Pedals {
            sustain: own.sustain || master.sustain,
            sostenuto: own.sostenuto || master.sostenuto,
        }
    }

    pub fn set_bend(&mut self, channel: u8, value: u16) {
        // There is one step fewer above the centre than below it.
        let offset = f32::from(value.min(16383)) - 8192.0;
        self.controllers(channel).controls.bend =
            offset / if offset > 0.0 { 8191.0 } else { 8192.0 };
    }

    pub fn set_pressure(&mut self, channel: u8, pressure: f32) {
        self.controllers(channel).controls.pressure = pressure;
    }

    /// Clears every channel's controllers and pedals. The set-up stays.
    pub fn reset_controllers(&mut self) {
        self.controllers = Default::default();
    }

    /// Returns one port to its state at power-on.
    pub fn reset_port(&mut self, port: u8) {
        let port = usize::from(port) % PORTS;
        (self.controllers[port], self.setup.0[port]) = Default::default();
    }

    /// Hands the bend ranges back to the parameters.
    pub fn clear_bend_ranges(&mut self) {
        let rpns = self.setup.0.iter_mut().flat_map(|port| &mut port.rpns);
        rpns.for_each(|rpns| rpns.bend_range = None);
    }

    /// Hands the zones back to the MPE switch.
    pub fn clear_zones(&mut self) {
        self.setup.0.iter_mut().for_each(|port| port.zones = None);
    }

    pub fn control_change(&mut self, channel: u8, number: u8, value: u8, patch: &Patch) {
        let value = value.min(127);
        let state = self.controllers(channel);
        match number {
            MOD_WHEEL => state.controls.wheel = f32::from(value) / 127.0,
            TIMBRE => state.controls.timbre = f32::from(value) / 127.0,
            SUSTAIN => state.pedals.sustain = value >= 64,
            SOSTENUTO => state.pedals.sostenuto = value >= 64,
            RPN_MSB => state.selected_rpn.get_or_insert(RPN_NULL)[0] = value,
            RPN_LSB => state.selected_rpn.get_or_insert(RPN_NULL)[1] = value,
            NRPN_LSB | NRPN_MSB => state.selected_rpn = None,
            DATA_ENTRY => {
                state.data = value;
                self.data_entry(channel, None, patch);
            }
            DATA_ENTRY_LSB => self.data_entry(channel, Some(value), patch),
            RESET_CONTROLLERS => self
                .with_members(channel, patch)
                .for_each(|channel| *self.controllers(channel) = Controllers::default()),
            _ => {}
        }
    }

    fn data_entry(&mut self, channel: u8, low: Option<u8>, patch: &Patch) {
        let Controllers { selected_rpn, data, .. } = *self.controllers(channel);
        let (high, fraction) = (f32::from(data), f32::from(low.unwrap_or(0)));
        let can_be_master = [0, UPPER_MASTER].contains(&(channel % PER_PORT));
        match selected_rpn {
            Some(BEND_RANGE) => {
                // Sent to one member of a zone, it holds for all.
                let zone = self.master(channel, patch);
                for other in port_of(channel) {
                    if other == channel || (zone.is_some() && self.master(other, patch) == zone) {
                        self.rpns(other).bend_range = Some(high + fraction / 100.0);
                    }
                }
            }
            Some(FINE_TUNING) => self.rpns(channel).fine = (high + fraction / 128.0 - 64.0) / 64.0,
            Some(COARSE_TUNING) => self.rpns(channel).coarse = high - 64.0,
            Some(MPE_CONFIGURATION) if low.is_none() && can_be_master => {
                self.configure_zone(channel, data.min(15), patch)
            }
            _ => {}
        }
    }

    fn configure_zone(&mut self, master: u8, members: u8, patch: &Patch) {
        let port = &mut self.setup.0[split(master).0];
        let (mut zones, side) =
            (port.zones.unwrap_or_default(), usize::from(master % PER_PORT == UPPER_MASTER));
        zones[side] = members;
        if members > 0 {
            zones[1 - side] = zones[1 - side].min(14u8.saturating_sub(members));
        }
        port.zones = (zones != [0, 0]).then_some(zones);
        for channel in self.with_members(master, patch) {
            // The default ranges of the MPE standard, which the controller now assumes.
            self.rpns(channel).bend_range =
                (members > 0).then_some(if channel == master { 2.0 } else { 48.0 });
        }
        for channel in port_of(master) {
            if members == 0 && self.master(channel, patch).is_none() {
                self.rpns(channel).bend_range = None;
            }
        }
    }

    fn controllers(&mut self, channel: u8) -> &mut Controllers {
        let (port, number) = split(channel);
        &mut self.controllers[port][number]
    }

    fn rpns(&mut self, channel: u8) -> &mut RpnValues {
        let (port, number) = split(channel);
        &mut self.setup.0[port].rpns[number]
    }
}
