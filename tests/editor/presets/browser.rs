//! Finding presets with the keyboard, the search and the rows' menus.

use egui::{Key, Modifiers, vec2};
use nice_plug_egui::KeyCapture;
use setpoint::patch::preset::Preset;

use super::{find, library, listed, own, press_with_ctrl, save_as, title, type_text};
use crate::rig::Rig;

fn search(rig: &mut Rig, words: &str) -> Vec<String> {
    press_with_ctrl(rig, Key::A);
    type_text(rig, words);
    rig.pause();
    listed(rig)
}

#[test]
fn an_808_is_found_varied_and_saved_in_seven_actions() {
    let mut rig = Rig::new();
    rig.click("Browse presets");
    type_text(&mut rig, "808");
    rig.press(Key::Enter);
    let found = rig.patch();
    assert_eq!(title(&rig), "Long Eight");
    rig.click("Vary");
    rig.click("Save preset");
    type_text(&mut rig, "My Boom");
    rig.press(Key::Enter);

    let [saved] = &own(&rig)[..] else { panic!("one preset was to be saved") };
    assert!(saved.patch == rig.patch() && saved.patch != found);
    assert_eq!((&*title(&rig), &*saved.labels.category), ("My Boom", "Bass"));
    rig.click("Browse presets");
    assert!(listed(&rig).contains(&"My Boom".into()), "it keeps the tag");
}

#[test]
fn the_arrow_keys_step_through_the_list_and_undo_steps_back() {
    let mut rig = Rig::new();
    let bank = library(&rig);
    rig.click("Browse presets");
    for (key, index) in [
        (Key::ArrowDown, 0),
        (Key::ArrowDown, 1),
        (Key::PageDown, 11),
        (Key::ArrowRight, 12),
        (Key::ArrowUp, 11),
        (Key::PageUp, 1),
        (Key::PageUp, 0),
        (Key::ArrowUp, bank.len() - 1),
    ] {
        rig.press(key);
        assert_eq!(title(&rig), bank[index].name(), "{key:?}");
    }
    rig.pause();
    assert!(rig.has(bank[bank.len() - 1].name()), "the list follows");
    press_with_ctrl(&mut rig, Key::Z);
    assert_eq!(title(&rig), bank[0].name());
    rig.press(Key::Escape);
    assert!(!rig.has("Search"));
}

#[test]
fn the_window_keeps_every_key_while_the_browser_is_open_whatever_is_clicked() {
    let mut rig = Rig::new();
    let keeps_all = |rig: &Rig| rig.ui.state().1 == KeyCapture::CaptureAll;
    for name in ["Browse presets", "Bass presets", "Slew Growl", "Favourite Slew Growl", "Undo"] {
        rig.click(name);
        assert!(keeps_all(&rig), "after {name}");
    }
    rig.press(Key::Tab);
    type_text(&mut rig, "reese");
    rig.press(Key::ArrowDown);
    assert_eq!(title(&rig), "Windup Reese");
    rig.click("Done");
    assert!(!keeps_all(&rig));
}

#[test]
fn enter_loads_the_best_match_and_keeps_the_edits_of_a_sound_that_is_already_chosen() {
    let mut rig = Rig::new();
    find(&mut rig, "concert harp");
    // Concert Harp is listed for this search too, far down.
    find(&mut rig, "arp");
    assert_eq!(title(&rig), "Uplifting Arp");
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    rig.click("Browse presets");
    rig.press(Key::Enter);
    assert!(title(&rig) == "Uplifting Arp, edited" && !rig.has("Search"));
    find(&mut rig, "no such sound");
    assert!(title(&rig) == "Uplifting Arp, edited" && rig.has("Search"));
}

#[test]
fn the_words_that_producers_type_find_their_sounds() {
    let mut rig = Rig::new();
    rig.click("Browse presets");
    for (words, name) in [
        ("808", "Long Eight"),
        ("808s", "Long Eight"),
        ("808 cowbell", "Valve Cowbell"),
        ("303", "Acid Integral"),
        ("Rhodes", "Suitcase Phase"),
        ("dubstep", "Windup Wobble"),
        ("techno kick", "Rumble Kick"),
        ("lofi", "Worn Tape"),
        ("lo-fi", "Worn Tape"),
        ("lo fi", "Worn Tape"),
        ("hihat", "Closed Hat"),
        ("#dnb", "Reese Drift"),
    ] {
        assert!(search(&mut rig, words).contains(&name.into()), "{words}");
    }
}

#[test]
fn whole_words_come_before_starts_of_words_and_those_before_the_rest() {
    let mut rig = Rig::new();
    for name in ["A Bezork", "B Zorkish", "C Zork"] {
        save_as(&mut rig, name);
    }
    rig.click("Browse presets");
    assert_eq!(search(&mut rig, "zork"), ["C Zork", "B Zorkish", "A Bezork"]);
    let found = search(&mut rig, "arp");
    let place = |name: &str| found.iter().position(|other| other == name).unwrap();
    assert!(
        place("Servo Arp") < place("Night Drive") && place("Night Drive") < place("Concert Harp")
    );
}

#[test]
fn a_search_that_narrows_the_arrows_is_shown_and_never_holds_them_on_one_preset() {
    const CHIP: &str = "Step through all presets";
    let mut rig = Rig::new();
    assert!(!rig.has(CHIP));
    find(&mut rig, "rhodes");
    assert_eq!(rig.shown(CHIP), "“rhodes”");
    rig.choose(&["Next preset", "Next preset"]);
    assert_eq!(title(&rig), "Suitcase Phase");
    rig.choose(&[CHIP, "Next preset"]);
    assert!(title(&rig) == "Dusty Sampler Keys" && !rig.has(CHIP));

    find(&mut rig, "long eight trap");
    rig.click("Next preset");
    assert!(title(&rig) == "Windup Reese" && !rig.has(CHIP));
    rig.choose(&["Browse presets", "Bell presets", "Done"]);
    assert_eq!(rig.shown(CHIP), "Bell");
}

#[test]
fn a_rows_menu_acts_on_that_row_and_leaves_the_loaded_sound_alone() {
    let mut rig = Rig::with(&[("osc1.ki", "0.02")]);
    save_as(&mut rig, "Other");
    let other = own(&rig).remove(0);
    rig.click("Next preset");
    save_as(&mut rig, "Loaded");
    rig.choose(&["Browse presets", "Yours presets"]);
    rig.gestures();

    rig.menu("Other", &["Add to favourites"]);
    let path = rig.folder.path().join("Out.setpoint");
    rig.menu("Other", &["Export…"]);
    rig.enter(path.to_str().unwrap());
    assert_eq!(Preset::load(&path), Ok(other));
    rig.menu("Other", &["Rename…"]);
    rig.enter("Renamed");
    assert!(library(&rig).iter().any(|entry| entry.name() == "Renamed" && entry.favourite));
    rig.menu("Renamed", &["Delete…", "Delete it"]);
    assert_eq!((listed(&rig), title(&rig)), (vec!["Loaded".into()], "Loaded".into()));
    assert_eq!(rig.gestures(), []);

    rig.click("All presets");
    rig.click("Bass presets");
    rig.menu("Slew Growl", &["Load"]);
    assert_eq!(title(&rig), "Slew Growl");
}

#[test]
fn ctrl_s_saves_and_with_shift_asks_for_a_name() {
    let mut rig = Rig::new();
    save_as(&mut rig, "Mine");
    rig.drag_by("Osc 1 Kd", vec2(0.0, -50.0));
    rig.click("Browse presets");
    press_with_ctrl(&mut rig, Key::S);
    assert_eq!((title(&rig), &own(&rig)[0].patch), ("Mine".into(), &rig.patch()));
    rig.ui.key_press_modifiers(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    rig.settle();
    rig.enter("Second");
    assert_eq!((title(&rig), own(&rig).len()), ("Second".into(), 2));
}

#[test]
fn a_double_click_on_the_name_leaves_the_browser_open() {
    let mut rig = Rig::new();
    rig.double_click(rig.rect("Browse presets").center());
    assert!(rig.has("Search"));
}

#[test]
fn a_rows_menu_opens_at_the_pointer_and_escape_closes_only_the_menu() {
    let mut rig = Rig::new();
    rig.click("Browse presets");
    let pointer = rig.rect("Slew Growl").center();
    rig.menu("Slew Growl", &[]);
    assert!(rig.rect("Load").distance_to_pos(pointer) < 50.0);
    rig.press(Key::Escape);
    assert!(!rig.has("Load") && rig.has("Search"));
    rig.press(Key::Escape);
    assert!(!rig.has("Search"));
}
