//! What the tuning panel says of MTS-ESP.

use setpoint::patch::KeyTable;

use crate::rig::Rig;

#[test]
fn the_masters_scale_is_named_while_it_is_followed() {
    let mut rig = Rig::new();
    rig.click("Show Voice + Tuning");
    assert_eq!(rig.shown("MTS-ESP scale"), "No master");
    rig.host.state().master = Some(("Werckmeister III".to_owned(), KeyTable::default()));
    rig.settle();
    assert_eq!(rig.shown("MTS-ESP scale"), "Werckmeister III");
    rig.click("MTS-ESP");
    assert_eq!(rig.shown("MTS-ESP scale"), "Master ignored");
}
