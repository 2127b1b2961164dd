//! The editor's typeface, and the system's fonts for scripts that it lacks.

use std::sync::{Arc, LazyLock, OnceLock};

use egui::{
    Context, FallbackRequest, FontData, FontDefinitions, FontFamily, FontId, FontInsert,
    FontProvider,
};
use skrifa::{FontRef, MetadataProvider};

static STRONG: LazyLock<FontFamily> = LazyLock::new(|| FontFamily::Name("strong".into()));

pub fn plain(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, STRONG.clone())
}

pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let medium: &[u8] = include_bytes!("../../../assets/fonts/Inter-Medium.otf");
    let semibold: &[u8] = include_bytes!("../../../assets/fonts/Inter-SemiBold.otf");
    for (family, name, bytes) in [
        (FontFamily::Proportional, "Inter Medium", medium),
        (STRONG.clone(), "Inter SemiBold", semibold),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    ctx.set_fonts(fonts);
    ctx.add_font_provider(Arc::new(SystemFonts::default()));
}

/// The system's fonts, scanned only when some text needs a glyph that ours lack.
#[derive(Default)]
struct SystemFonts(OnceLock<fontdb::Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest) -> Option<FontInsert> {
        let wanted = request.cluster.chars().next()?;
        let database = self.0.get_or_init(|| {
            let mut database = fontdb::Database::new();
            database.load_system_fonts();
            database
        });
        let mut faces: Vec<_> = database.faces().collect();
        faces
            .sort_by_key(|face| (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400)));
        faces.into_iter().find_map(|face| {
            let data = database.with_face_data(face.id, |bytes, index| {
                let font = FontRef::from_index(bytes, index).ok()?;
                font.outline_glyphs().get(font.charmap().map(wanted)?)?;
                Some(FontData { index, ..FontData::from_owned(bytes.to_vec()) })
            })??;
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })
    }
}
