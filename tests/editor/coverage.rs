//! Every parameter has a control.

use std::collections::BTreeSet;

use egui_kittest::kittest::{NodeT, Queryable};
use setpoint::dsp::artist::MAX_POINTS;
use setpoint::patch::{P, Param};

use crate::rig::Rig;

struct Tour {
    rig: Rig,
    /// The names of the controls so far that have a value and take the keyboard.
    seen: BTreeSet<String>,
}

impl Tour {
    fn look(&mut self) {
        self.rig.ui.step();
        let usable = self.rig.ui.query_all_by(|node| {
            node.has_value() && node.data().supports_action(egui::accesskit::Action::Focus)
        });
        self.seen.extend(usable.filter_map(|node| node.accesskit_node().label()));
    }

    fn open(&mut self, tab: &str) {
        self.rig.click(&format!("Show {tab}"));
        self.look();
    }

    fn look_with(&mut self, param: Param, value: &str) {
        self.rig.host.automate(param, param.spec().range.parse(value).unwrap());
        self.look();
    }

    fn points(&mut self, points: Param) {
        self.look_with(points, "16");
        for point in 1..=MAX_POINTS {
            self.rig.node(&format!("{} Point {point}", points.spec().group)).focus();
            self.look();
        }
    }
}

#[test]
fn every_parameter_has_a_control_with_a_name_and_a_value() {
    let mut tour = Tour { rig: Rig::new(), seen: BTreeSet::new() };
    for osc in &P.osc {
        tour.open(&osc.level.spec().group);
        tour.points(osc.pids.points);
        let cascade = osc.fm.map(|_| "Cascade");
        let parts = ["Artist", "Controller", "Valve", "Tank", "Tap", "Recycle"];
        parts.into_iter().chain(cascade).for_each(|part| tour.open(part));
    }
    for env in &P.env {
        tour.open(&env.leader.spec().group);
        ["Staircase", "ADSR", "External"]
            .into_iter()
            .for_each(|kind| tour.look_with(env.leader, kind));
    }
    for lfo in &P.lfo {
        tour.open(&lfo.rate.spec().group);
        tour.look_with(lfo.sync, "on");
        tour.look_with(lfo.pids.artist, "Linear");
        tour.points(lfo.pids.points);
    }
    ["5-8", "Mixer + FM", "Voice + Tuning", "Arp", "Routes", "Effects"]
        .into_iter()
        .for_each(|tab| tour.open(tab));
    for effect in crate::effects::NAMES {
        tour.rig.click(&format!("Effect Order {effect}"));
        tour.look();
        if let Ok(sync) = Param::from_id(&format!("{effect}.sync")) {
            tour.look_with(sync, "on");
        }
    }

    let names = Param::all().map(|param| &param.spec().name);
    let missing: Vec<_> = names.filter(|&name| !tour.seen.contains(name)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
