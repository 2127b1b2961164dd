//! Puts RPN and NRPN messages that share a frame back in order.
//!
//! VST3 gives each controller a queue of its own, so "select, enter data, select Null" arrives as
//! all the selections and then all the data, which Null then discards. Each queue is still in order,
//! so the sequences can be rebuilt: the nth data entry belongs to the nth selection that is not Null.

use std::iter;

const DATA: u8 = 6;
const DATA_LSB: u8 = 38;
const NRPN_LSB: u8 = 98;
const NRPN_MSB: u8 = 99;
const RPN_LSB: u8 = 100;
const RPN_MSB: u8 = 101;
const NULL: u8 = 127;
/// The low halves of the RPNs that Setpoint knows.
const BEND_RANGE: u8 = 0;
const FINE_TUNING: u8 = 1;
const MPE_CONFIGURATION: u8 = 6;
/// The most messages in one block: 341 whole sequences on each of the 16 channels. Later ones are
/// dropped.
const CAPACITY: usize = 1 << 15;

pub fn is_involved(number: u8) -> bool {
    matches!(number, DATA | DATA_LSB | NRPN_LSB..=RPN_MSB)
}

#[derive(Clone, Copy)]
struct Message {
    frame: u32,
    channel: u8,
    number: u8,
    value: u8,
    /// The order of arrival. It hints at the true order, because hosts list their queues in the
    /// order in which each got its first message.
    arrival: u16,
}

/// A change of the selected parameter number. A half that is `None` stays as it was.
#[derive(Clone, Copy)]
struct Selection {
    registered: bool,
    msb: Option<u8>,
    lsb: Option<u8>,
}

impl Selection {
    fn is_null(self) -> bool {
        self.msb.unwrap_or(NULL) == NULL && self.lsb.unwrap_or(NULL) == NULL
    }

    /// How likely this selection's data is to include an LSB (CC 38), from 0 for most likely to 2.
    fn lsb_rank(self) -> usize {
        match (self.registered, self.lsb) {
            (true, Some(FINE_TUNING)) => 0,
            (true, Some(BEND_RANGE)) | (false, _) => 1,
            _ => 2,
        }
    }
}

/// What a channel's earlier messages have left selected.
#[derive(Clone, Copy, PartialEq)]
enum Selected {
    Nothing,
    AwaitingData,
    Entered,
}

pub struct RpnOrder {
    messages: Vec<Message>,
    selected: [Selected; 16],
    /// Whether the host has ever sent one controller twice on a frame. Some keep only the last value.
    host_keeps_all: bool,
}

impl RpnOrder {
    pub fn new() -> Self {
        Self {
            messages: Vec::with_capacity(CAPACITY),
            selected: [Selected::Nothing; 16],
            host_keeps_all: false,
        }
    }

    pub fn push(&mut self, frame: u32, channel: u8, number: u8, value: u8) {
        if self.messages.len() < CAPACITY {
            let arrival = self.messages.len() as u16;
            self.messages.push(Message { frame, channel, number, value, arrival });
        }
    }

    /// Calls `send(frame, channel, number, value)` for each message, in the order rebuilt.
    pub fn drain(&mut self, mut send: impl FnMut(u32, u8, u8, u8)) {
        // MPE's master channels, 15 and 0, go first: configuring a zone resets its bend ranges.
        self.messages
            .sort_unstable_by_key(|m| (m.frame, (m.channel + 1) % 16, m.number, m.arrival));
        let place = |m: &Message| (m.frame, m.channel);
        let is_repeat = |[a, b]: &[Message; 2]| place(a) == place(b) && a.number == b.number;
        self.host_keeps_all |= self.messages.array_windows().any(is_repeat);
        for group in self.messages.chunk_by(|a, b| place(a) == place(b)) {
            let (frame, channel) = place(&group[0]);
            let selected = &mut self.selected[usize::from(channel % 16)];
            let mut sequence = Sequence { messages: group, selected: *selected };
            let mut send = |number, value| send(frame, channel, number, value);
            if !self.host_keeps_all {
                sequence.restore_lost_selection(channel, &mut send);
            }
            *selected = sequence.send(&mut send);
        }
        self.messages.clear();
    }
}

/// The messages of one channel on one frame, sorted by controller number.
struct Sequence<'a> {
    messages: &'a [Message],
    selected: Selected,
}

impl<'a> Sequence<'a> {
    fn values(&self, number: u8) -> impl ExactSizeIterator<Item = u8> + use<'a> {
        let start = self.messages.partition_point(|message| message.number < number);
        let end = self.messages.partition_point(|message| message.number <= number);
        self.messages[start..end].iter().map(|message| message.value)
    }

    fn first_arrival(&self, numbers: [u8; 2]) -> u16 {
        let among = self.messages.iter().filter(|message| numbers.contains(&message.number));
        among.map(|message| message.arrival).min().unwrap_or(u16::MAX)
    }

    /// Pairs up the halves of the RPNs, or of the NRPNs. A sender may leave out an unchanged half.
    fn selections_of(&self, registered: bool) -> impl Iterator<Item = Selection> + use<'a> {
        let [msb, lsb] = if registered { [RPN_MSB, RPN_LSB] } else { [NRPN_MSB, NRPN_LSB] };
        let (mut highs, mut lows) = (self.values(msb).peekable(), self.values(lsb).peekable());
        iter::from_fn(move || {
            // If the MSB and LSB counts differ, a 127 is held back until it can pair up as Null.
            let uneven = highs.len() != lows.len();
            let both_null = [highs.peek(), lows.peek()].iter().flatten().all(|&&half| half == NULL);
            let is_due = |&half: &u8| !uneven || both_null || half != NULL;
            let (msb, lsb) = (highs.next_if(is_due), lows.next_if(is_due));
            msb.or(lsb).map(|_| Selection { registered, msb, lsb })
        })
    }

    /// Merges the RPNs and the NRPNs, whose order among each other VST3 has lost.
    fn selections(&self) -> impl Iterator<Item = Selection> + use<'a> {
        let (mut rpns, mut nrpns) =
            (self.selections_of(true).peekable(), self.selections_of(false).peekable());
        // An RPN Null that follows no RPN closes an NRPN. The other NRPNs go before or after all RPNs.
        let (mut closing, mut is_open) = (0, false);
        for rpn in self.selections_of(true) {
            closing += usize::from(rpn.is_null() && !is_open);
            is_open = !rpn.is_null();
        }
        let nrpns_lead =
            self.first_arrival([NRPN_MSB, NRPN_LSB]) < self.first_arrival([RPN_MSB, RPN_LSB]);
        let mut leading = match nrpns_lead {
            true => self.selections_of(false).count().saturating_sub(closing),
            false => 0,
        };
        let mut is_open = false;
        iter::from_fn(move || {
            let null_is_next = !is_open && rpns.peek().is_some_and(|rpn| rpn.is_null());
            if leading > 0 {
                leading -= 1;
                return nrpns.next();
            }
            let next = if null_is_next {
                nrpns.next().or_else(|| rpns.next())
            } else {
                rpns.next().or_else(|| nrpns.next())
            }?;
            is_open = !next.is_null();
            Some(next)
        })
    }

    /// In a host that keeps only a controller's last value, Null overwrites the selection that it
    /// closes. The two RPNs that controllers send unasked can be told by their data.
    fn restore_lost_selection(&mut self, channel: u8, send: &mut impl FnMut(u8, u8)) {
        let only_null = self.selections().map(|s| s.registered && s.is_null()).eq([true]);
        let number = match self.values(DATA).next() {
            _ if self.selected != Selected::Nothing || !only_null => return,
            Some(15) if matches!(channel, 0 | 15) => MPE_CONFIGURATION,
            // The tuning RPNs have their centre at 64.
            Some(1..=48) => BEND_RANGE,
            _ => return,
        };
        send(RPN_MSB, 0);
        send(RPN_LSB, number);
        self.selected = Selected::AwaitingData;
    }

    /// Sends the messages in order, and returns what they leave selected.
    fn send(&self, send: &mut impl FnMut(u8, u8)) -> Selected {
        let (mut highs, mut lows) = (self.values(DATA), self.values(DATA_LSB));
        let entries = highs.len().max(lows.len());
        let targets = || self.selections().filter(|selection| !selection.is_null());
        let mut targets_left = targets().count();

        // If only some data entries have an LSB, the selections likeliest to have one get them.
        let (mut lsb_quota, mut spare_lows) = ([0; 3], lows.len());
        for (rank, quota) in lsb_quota.iter_mut().enumerate() {
            let wanted = targets().take(entries).filter(|target| target.lsb_rank() == rank).count();
            *quota = wanted.min(spare_lows);
            spare_lows -= *quota;
        }
        let mut enter = |count: usize, with_lsb: bool, send: &mut dyn FnMut(u8, u8)| {
            for _ in 0..count {
                highs.next().into_iter().for_each(|value| send(DATA, value));
                with_lsb.then(|| lows.next()).flatten().into_iter().for_each(|v| send(DATA_LSB, v));
            }
        };

        // Surplus data entries belong to the selection from before this frame, or else to the last.
        let first_selection =
            self.first_arrival([RPN_MSB, RPN_LSB]).min(self.first_arrival([NRPN_MSB, NRPN_LSB]));
        let data_leads = match self.selected {
            Selected::Nothing => false,
            Selected::AwaitingData => true,
            Selected::Entered => self.first_arrival([DATA, DATA_LSB]) < first_selection,
        };
        if targets_left == 0 || data_leads {
            let surplus = entries.saturating_sub(targets_left);
            (0..surplus).for_each(|entry| enter(1, entry < spare_lows, send));
        }
        let mut selected = match self.selected {
            Selected::AwaitingData if entries > 0 => Selected::Entered,
            unchanged => unchanged,
        };
        let last_has_data = entries >= targets_left;
        for selection in self.selections() {
            let [msb, lsb] =
                if selection.registered { [RPN_MSB, RPN_LSB] } else { [NRPN_MSB, NRPN_LSB] };
            selection.msb.into_iter().for_each(|value| send(msb, value));
            selection.lsb.into_iter().for_each(|value| send(lsb, value));
            selected = Selected::Nothing;
            if !selection.is_null() {
                selected = if last_has_data { Selected::Entered } else { Selected::AwaitingData };
                targets_left -= 1;
                let quota = &mut lsb_quota[selection.lsb_rank()];
                let is_last = targets_left == 0;
                enter(if is_last { entries } else { 1 }, is_last || *quota > 0, send);
                *quota = quota.saturating_sub(1);
            }
        }
        selected
    }
}
