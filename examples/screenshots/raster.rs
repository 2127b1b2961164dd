//! Fills egui's triangles on the CPU, so that no display or GPU is needed.

use egui::epaint::{ClippedPrimitive, ImageData, Primitive, Vertex};
use egui::{ColorImage, Pos2, Rect, TextureId, TexturesDelta, pos2};

pub struct Image {
    width: usize,
    /// Red, green and blue, blended in gamma space as egui's own painters do.
    pub bytes: Vec<u8>,
}

/// The font atlas after all of `changes`. It is the only texture.
pub fn atlas(changes: &TexturesDelta) -> ColorImage {
    let mut atlas = ColorImage::default();
    for change in &changes.set[&TextureId::default()] {
        let ImageData::Color(image) = &change.image;
        let Some([left, top]) = change.pos else {
            atlas = (**image).clone();
            continue;
        };
        for (index, &pixel) in image.pixels.iter().enumerate() {
            atlas[(left + index % image.width(), top + index / image.width())] = pixel;
        }
    }
    atlas
}

impl Image {
    pub fn render(
        size: [usize; 2],
        scale: f32,
        primitives: &[ClippedPrimitive],
        atlas: &ColorImage,
    ) -> Self {
        let mut image = Self { width: size[0], bytes: vec![0; 3 * size[0] * size[1]] };
        let whole = Rect::from_min_max(Pos2::ZERO, pos2(size[0] as f32, size[1] as f32));
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            let Primitive::Mesh(mesh) = primitive else { continue };
            for triangle in mesh.triangles() {
                let corners = triangle.map(|index| mesh.vertices[index as usize]);
                let corners = corners.map(|corner| Vertex { pos: corner.pos * scale, ..corner });
                image.fill(corners, (*clip_rect * scale).intersect(whole), atlas);
            }
        }
        image
    }

    /// Fills the pixels whose centres lie inside, or on a top or left edge.
    fn fill(&mut self, mut corners: [Vertex; 3], clip: Rect, atlas: &ColorImage) {
        corners.sort_by(|a, b| a.pos.y.total_cmp(&b.pos.y));
        let [a, b, c] = corners.map(|corner| corner.pos);
        let (u, v) = (b - a, c - a);
        let area = u.x * v.y - u.y * v.x;
        if area == 0.0 {
            return;
        }
        let [first, second, third] = corners.map(|corner| {
            let [red, green, blue, alpha] = corner.color.to_array().map(f32::from);
            [red, green, blue, alpha, corner.uv.x, corner.uv.y]
        });
        let pixels = |from: f32, to: f32| (from - 0.5).ceil() as usize..(to - 0.5).ceil() as usize;
        let crossing = |p: Pos2, q: Pos2, y: f32| p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y);
        for row in pixels(a.y.max(clip.top()), c.y.min(clip.bottom())) {
            let y = row as f32 + 0.5;
            let (long, short) =
                (crossing(a, c, y), if y < b.y { crossing(a, b, y) } else { crossing(b, c, y) });
            for column in
                pixels(long.min(short).max(clip.left()), long.max(short).min(clip.right()))
            {
                let (dx, dy) = (column as f32 + 0.5 - a.x, y - a.y);
                let (s, t) = ((dx * v.y - dy * v.x) / area, (u.x * dy - u.y * dx) / area);
                let mix =
                    |k: usize| first[k] + (second[k] - first[k]) * s + (third[k] - first[k]) * t;
                // Glyphs lie on the pixel grid, so the nearest texel is the right one.
                let texel = |k: usize| (mix(4 + k) * atlas.size[k] as f32) as usize;
                let cover =
                    f32::from(atlas.pixels[texel(1) * atlas.size[0] + texel(0)].a()) / 255.0;
                let kept = 1.0 - mix(3) * cover / 255.0;
                let pixel = &mut self.bytes[3 * (row * self.width + column)..][..3];
                let blend =
                    |k: usize, old: u8| (mix(k) * cover + f32::from(old) * kept + 0.5) as u8;
                (pixel[0], pixel[1], pixel[2]) =
                    (blend(0, pixel[0]), blend(1, pixel[1]), blend(2, pixel[2]));
            }
        }
    }
}
