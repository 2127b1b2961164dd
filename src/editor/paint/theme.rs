//! Colours, and the style of egui's own menus and text fields.

use egui::{Color32, Context, CornerRadius, Margin, Stroke, TextStyle, Theme, vec2};

use super::fonts;
use crate::patch::choices::Source;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const BACKGROUND: Color32 = rgb(0x0a0d10);
pub const PANEL: Color32 = rgb(0x1a2127);
pub const INSET: Color32 = rgb(0x141a1f);
pub const RAISED: Color32 = rgb(0x28323a);
pub const BORDER: Color32 = rgb(0x3a4650);
pub const CHART_FILL: Color32 = rgb(0x0b1417);
pub const MINOR_GRID: Color32 = rgb(0x112125);
pub const MAJOR_GRID: Color32 = rgb(0x1d373c);
pub const TEXT: Color32 = rgb(0xe9ece8);
pub const MUTED: Color32 = rgb(0x9facb3);
/// The dashed line that a loop chases.
pub const SETPOINT: Color32 = rgb(0xe8e2d0);
/// The main colour: oscillators, the output, and whatever is selected.
pub const ACCENT: Color32 = rgb(0xffb238);
/// Warnings: rails, the guard, the limiter and errors. Always shown with text, never alone.
pub const ALARM: Color32 = rgb(0xff7563);

/// The opacity of a control that has no effect.
pub const DIMMED: f32 = 0.38;

// Each family of sources has a colour ramp. The ramps stay distinct in colour blindness.
const LFOS: [Color32; 2] = [rgb(0x4cbeff), rgb(0x8390ff)];
const ENVELOPES: [Color32; 2] = [rgb(0xff709f), rgb(0xe07fc4)];
const PLAYING: [Color32; 2] = [rgb(0x8af5d4), rgb(0xc2f7b4)];
const MACROS: [Color32; 2] = [rgb(0xd9cfff), rgb(0xf3ddff)];

pub fn source_colour(source: Source) -> Color32 {
    let ([first, last], place) = match source {
        Source::None => return MUTED,
        Source::Lfo(index) => (LFOS, index as f32 / 3.0),
        Source::Envelope(index) | Source::Error(index) => (ENVELOPES, index as f32 / 2.0),
        Source::Macro(index) => (MACROS, index as f32 / 7.0),
        Source::ArpStep => (PLAYING, 1.0),
        _ => (PLAYING, (source.value() - Source::Velocity.value()) / 8.0),
    };
    first.lerp_to_gamma(last, place)
}

/// Gives a new context the editor's fonts and style.
pub fn install(ctx: &Context) {
    fonts::install(ctx);
    ctx.set_theme(Theme::Dark);
    // The zoom follows the window's size.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    ctx.style_mut_of(Theme::Dark, |style| {
        for kind in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(kind, fonts::plain(12.5));
        }
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;
        style.spacing.item_spacing = vec2(8.0, 4.0);
        style.spacing.interact_size.y = 21.0;
        style.spacing.menu_margin = Margin::same(8);
        style.spacing.tooltip_width = 260.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();

        let visuals = &mut style.visuals;
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, BORDER);
        visuals.extreme_bg_color = CHART_FILL;
        visuals.weak_text_color = Some(MUTED);
        visuals.selection.bg_fill = PANEL.lerp_to_gamma(ACCENT, 0.22);
        visuals.selection.stroke = Stroke::new(1.0, ACCENT);
        visuals.text_cursor.stroke.color = ACCENT;
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = BORDER;
        for (look, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, BORDER),
            (&mut widgets.hovered, BORDER),
            (&mut widgets.active, BORDER),
            (&mut widgets.open, RAISED),
        ] {
            (look.bg_fill, look.weak_bg_fill) = (fill, fill);
            look.fg_stroke.color = TEXT;
            look.corner_radius = CornerRadius::same(4);
        }
    });
}

#[cfg(test)]
mod tests {
    use egui::Rgba;

    use super::*;
    use crate::patch::choices::Choice;

    fn luminance([r, g, b]: [f32; 3]) -> f32 {
        0.2126 * r + 0.7152 * g + 0.0722 * b
    }

    fn linear(colour: Color32) -> [f32; 3] {
        let colour = Rgba::from(colour);
        [colour.r(), colour.g(), colour.b()]
    }

    fn lab([r, g, b]: [f32; 3]) -> [f32; 3] {
        let x = (0.4339 * r + 0.3762 * g + 0.1899 * b).cbrt();
        let y = luminance([r, g, b]).cbrt();
        let z = (0.0178 * r + 0.1095 * g + 0.8728 * b).cbrt();
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    #[test]
    fn every_colour_has_the_contrast_of_wcag_aa_on_every_background() {
        let sources = Source::ALL.iter().map(|&source| source_colour(source));
        for colour in sources.chain([TEXT, MUTED, SETPOINT, ACCENT, ALARM]) {
            for background in [BACKGROUND, PANEL, INSET, RAISED, CHART_FILL] {
                let ratio =
                    (luminance(linear(colour)) + 0.05) / (luminance(linear(background)) + 0.05);
                assert!(ratio >= 4.5, "{colour:?} on {background:?} is {ratio}");
            }
        }
    }

    #[test]
    fn the_families_of_sources_stay_apart_in_colour_blindness() {
        // Machado, Oliveira and Fernandes (2009): protanopia, deuteranopia and tritanopia.
        let deficiencies = [
            [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
            [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
            [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
        ];
        let families = [LFOS, ENVELOPES, PLAYING, MACROS, [ACCENT; 2]];
        for deficiency in deficiencies {
            let seen = |colour: Color32| {
                let [r, g, b] = linear(colour);
                lab(deficiency.map(|[x, y, z]: [f32; 3]| (x * r + y * g + z * b).clamp(0.0, 1.0)))
            };
            for (index, family) in families.iter().enumerate() {
                for &other in families[..index].as_flattened() {
                    for &colour in family {
                        let (a, b) = (seen(colour), seen(other));
                        let distance = (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]);
                        assert!(distance >= 15.0, "{colour:?} and {other:?}: {distance}");
                    }
                }
            }
        }
    }
}
