//! What a CLAP host asks and is told around processing: tails, restarts, and what outlasts them.

use std::{mem, ptr, thread};

use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, clap_process};
use setpoint::patch::Param;

use crate::cue::{Cue, bend, cc, off, on, rpn, set};
use crate::daw::{BUNDLE, Daw, RATE};
use crate::handler::Handler;
use crate::measure::assert_near;
use crate::notes::SINE;
use crate::processing::SYNCED_TREMOLO;

const RELEASE: &str = "osc1.artist=Sine amp.leader=ADSR amp.release=1.5";

#[test]
fn the_tail_covers_the_release_and_the_effects_whenever_it_is_asked_for() {
    for settings in [RELEASE, "amp.kf=4", "amp.kf=20 echo.on=on echo.time=0.2 echo.feedback=0.3"] {
        let state = Daw::with(settings).save();
        let mut daw = Daw::new();
        assert!(daw.load(&state));
        let after_loading = daw.tail();
        daw.deactivate();
        let inactive = daw.tail();
        daw.activate(RATE);
        let before_first_block = daw.tail();
        daw.play(0.3, &[(0.0, on(60))]);
        let tails = [after_loading, inactive, before_first_block, daw.tail()];
        let take = daw.play(6.0, &[(0.0, off(60))]);
        let heard = take.left.iter().rposition(|sample| sample.abs() > 1e-5).unwrap();
        assert!(heard > 24_000 && heard < take.left.len() - 1, "{settings}: {heard}");
        let is_fair = |&tail: &usize| (heard..heard + 6 * 48_000).contains(&tail);
        assert!(tails.iter().all(is_fair), "{settings}: {tails:?} for {heard}");
    }
}

#[test]
fn a_new_tail_is_announced_once_and_on_the_audio_thread() {
    let mut daw = Daw::with(SINE);
    let (calls, long_release) = (daw.calls.clone(), Daw::with(RELEASE).save());
    let announced_by_a_block = |daw: &mut Daw, cue: Option<Cue>| {
        let track = daw.track();
        cue.inspect(|&cue| track.cue(0, cue));
        thread::scope(|scope| _ = scope.spawn(|| track.process(&mut [0.0; 64], &mut [0.0; 64])));
        calls.tail_changed.take()
    };
    daw.play(0.05, &[]);
    calls.tail_changed.take();
    assert_eq!(announced_by_a_block(&mut daw, Some(set("osc1.pan", "1"))), [0, 0]);
    assert_eq!(announced_by_a_block(&mut daw, Some(set("reverb.on", "on"))), [0, 1]);
    assert_eq!(announced_by_a_block(&mut daw, None), [0, 0]);

    assert!(daw.load(&long_release));
    assert_eq!(announced_by_a_block(&mut daw, None), [0, 1]);
    // The tests' flush is on the main thread, which stands in for the audio thread while active.
    daw.flush(&[set("echo.on", "on")]);
    assert_eq!(calls.tail_changed.take(), [1, 0]);
    daw.deactivate();
    let before = daw.tail();
    daw.flush(&[set("echo.on", "off")]);
    assert!(daw.tail() < before);
    assert_eq!(calls.tail_changed.take(), [0, 0]);
}

#[test]
fn nothing_asks_for_a_restart_and_a_new_latency_is_announced_on_activation() {
    let mut daw = Daw::new();
    assert_eq!(daw.calls.latency_changed.take(), [1, 0]);
    for (rate, changes, latency) in [(44_100.0, 0, 64), (22_050.0, 1, 32), (96_000.0, 1, 64)] {
        daw.activate(rate);
        assert_eq!((daw.calls.latency_changed.take(), daw.latency()), ([changes, 0], latency));
    }
    let plugin = daw.instance.raw_instance();
    // SAFETY: the extension's ID goes with its table.
    unsafe {
        let render = plugin.get_extension.unwrap()(ptr::from_ref(plugin), CLAP_EXT_RENDER.as_ptr());
        assert!((*render.cast::<clap_plugin_render>()).set.unwrap()(plugin, CLAP_RENDER_OFFLINE));
    }
    daw.play(0.01, &[(0.0, set("oversampling", "8x"))]);
    daw.instance.call_on_main_thread_callback();
    assert_eq!(daw.calls.restart.take(), [0, 0]);
}

#[test]
fn mpe_zones_and_rpns_outlast_a_reset_a_stop_and_another_rate() {
    let interruptions: [fn(&mut Daw); 3] =
        [|daw| daw.track().processor.reset(), Daw::stop_and_start, |daw| daw.activate(96_000.0)];
    for interrupt in interruptions {
        let mut daw = Daw::with(SINE);
        let setup = [rpn(0, 6, 7), rpn(2, 0, 24), rpn(12, 0, 7), rpn(12, 2, 65)].concat();
        daw.play(0.01, &setup.into_iter().map(|bytes| (0.0, Cue::Midi(bytes))).collect::<Vec<_>>());
        interrupt(&mut daw);
        let member = [bend(0, 16383), bend(3, 8192 + 4096), Cue::Midi([0x93, 60, 127])];
        assert_near(daw.play(0.2, &member.map(|cue| (0.0, cue))).key(0.1..0.2), 74.0, 0.01);
        let outside = [Cue::Midi([0x83, 60, 0]), bend(12, 16383), Cue::Midi([0x9c, 60, 127])];
        assert_near(daw.play(0.3, &outside.map(|cue| (0.0, cue))).key(0.2..0.3), 68.0, 0.01);
    }
}

#[test]
fn a_note_off_or_a_pedal_in_a_call_without_frames_is_played() {
    let deliveries: [fn(&mut Daw, Cue); 2] = [
        |daw, cue| daw.flush(&[cue]),
        |daw, cue| {
            daw.track().cue(0, cue);
            daw.track().process(&mut [], &mut []);
        },
    ];
    for deliver in deliveries {
        let mut daw = Daw::with(SINE);
        daw.play(0.05, &[(0.0, on(60)), (0.0, on(72))]);
        [off(72), cc(64, 127), off(60)].into_iter().for_each(|cue| deliver(&mut daw, cue));
        assert_eq!(daw.play(0.2, &[]).heard(0.1..0.2, &[60, 72]), [60]);
        deliver(&mut daw, cc(64, 0));
        assert_eq!(daw.play(0.4, &[]).peak(0.3..0.4), 0.0);
    }
}

#[test]
fn a_block_with_null_channels_is_passed_over() {
    let mut daw = Daw::with(SINE);
    daw.play(0.05, &[(0.0, on(60))]);
    let (plugin, mut channels) = (daw.instance.raw_instance(), [ptr::null_mut(); 2]);
    // SAFETY: the structs are plain data, and each pointer is null or to a local.
    let status = unsafe {
        let mut bus =
            clap_audio_buffer { data32: channels.as_mut_ptr(), channel_count: 2, ..mem::zeroed() };
        let block = clap_process {
            frames_count: 64,
            audio_outputs: &raw mut bus,
            audio_outputs_count: 1,
            ..mem::zeroed()
        };
        plugin.process.unwrap()(plugin, &block)
    };
    assert_eq!(status, CLAP_PROCESS_CONTINUE);
    assert_eq!(daw.play(0.1, &[]).heard(0.0..0.1, &[60]), [60]);
}

#[test]
fn a_flood_of_events_loses_neither_a_note_off_nor_the_last_value() {
    let mut daw = Daw::with(SINE);
    daw.play(0.05, &[(0.0, on(48))]);
    let mut cues = vec![(0.0, off(48)), (0.0, on(60))];
    cues.resize(70_000, (0.001, set("voice.pitch", "1")));
    cues.push((0.002, set("voice.pitch", "7")));
    assert_eq!(daw.play(0.3, &cues).heard(0.2..0.3, &[55, 61, 67]), [67]);
}

#[test]
fn a_transport_event_inside_a_block_acts_as_one_at_the_start_of_a_block() {
    let [mut whole, mut split] = [(); 2].map(|()| Daw::with(&format!("{SINE} {SYNCED_TREMOLO}")));
    (whole.track().song, split.track().song) = (Some((120.0, 3.0)), Some((120.0, 3.0)));
    let cues = [(0.0, on(81)), (0.04, Cue::Locate(120.0, 0.25))];
    let inside = whole.play_in_blocks(0.08, &cues, || 4096);
    split.play(0.04, &cues[..1]);
    split.track().song = Some((120.0, 0.25));
    let at_start = split.play(0.04, &[]);
    assert_near(inside.peak(0.07..0.08), at_start.peak(0.03..0.04), 1e-4);
    assert!(at_start.peak(0.03..0.04) > 0.05);
}

#[test]
fn a_host_without_extensions_can_play_and_ask_past_the_last_parameter() {
    let mut daw = Daw::hosted(&BUNDLE, RATE, Handler { is_bare: true, ..Handler::default() });
    let cues = [(0.0, set("reverb.on", "on")), (0.0, set("polyphony", "3")), (0.0, on(60))];
    assert!(daw.play(0.05, &cues).peak(0.0..0.05) > 0.1);
    let (params, count) = (daw.extension::<PluginParams>(), Param::all().len() as u32);
    let mut buffer = ParamInfoBuffer::new();
    assert!(params.get_info(&daw.instance.plugin_handle(), count, &mut buffer).is_none());
}
