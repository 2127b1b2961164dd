//! The output bus, in the forms that hosts may give it.

use std::ptr;

use vst3::Steinberg::Vst::{IAudioProcessorTrait, SpeakerArr};
use vst3::Steinberg::kResultOk;

use super::daw::{Cue, Daw, on};
use crate::notes::SINE;

#[test]
fn a_bus_with_missing_or_spare_channels_loses_no_event_and_leaves_no_junk() {
    let layouts: [&[bool]; 6] =
        [&[false, false], &[true, false], &[false, true], &[], &[true], &[true, true, true]];
    for layout in layouts {
        let daw = Daw::with(SINE);
        daw.play(0.05, &[(0.0, on(60, 1)), (0.0, on(72, 2))]);
        let mut channels: Vec<_> = layout.iter().map(|&is| is.then_some([f32::NAN; 64])).collect();
        let pointers =
            channels.iter_mut().map(|it| it.as_mut().map_or(ptr::null_mut(), |it| it.as_mut_ptr()));
        daw.cue(9, Cue::Off { key: 72, id: 2 });
        daw.process_pointers(64, Some(&mut pointers.collect::<Vec<_>>()));
        daw.clear_cues();
        assert!(channels.iter().flatten().flatten().all(|sample| sample.is_finite()), "{layout:?}");
        assert_eq!(daw.play(0.2, &[]).heard(0.1..0.2, &[60, 72]), [60], "{layout:?}");
    }
}

#[test]
fn no_inputs_need_no_pointer() {
    let daw = Daw::with("");
    daw.deactivate();
    // SAFETY: the one pointer that is not null is to a local.
    let accepts = |ins, mut output| unsafe {
        daw.processor.setBusArrangements(ptr::null_mut(), ins, &mut output, 1) == kResultOk
    };
    assert!(accepts(0, SpeakerArr::kStereo));
    assert!(!accepts(0, SpeakerArr::kMono) && !accepts(1, SpeakerArr::kStereo));
}
