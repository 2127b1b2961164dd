//! Fills egui's triangles on the CPU, so that no display or GPU is needed.

use egui::epaint::{ClippedPrimitive, ImageData, Primitive, Vertex};
use egui::{ColorImage, Pos2, Rect, TextureId, TexturesDelta, pos2};

pub struct Image {
    size: [usize; 2],
    /// Blended in gamma space, as egui's own painters do.
    pixels: Vec<[f32; 3]>,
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
        let mut image = Self { size, pixels: vec![[0.0; 3]; size[0] * size[1]] };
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

    pub fn bytes(&self) -> Vec<u8> {
        self.pixels.as_flattened().iter().map(|channel| channel.round() as u8).collect()
    }

    fn fill(&mut self, corners: [Vertex; 3], clip: Rect, atlas: &ColorImage) {
        let [a, b, c] = corners.map(|corner| corner.pos);
        let area = side(a, b, [c.x.into(), c.y.into()]);
        let bounds = Rect::from_points(&[a, b, c]).intersect(clip);
        if area == 0.0 || !bounds.is_positive() {
            return;
        }
        for y in bounds.top() as usize..bounds.bottom().ceil() as usize {
            for x in bounds.left() as usize..bounds.right().ceil() as usize {
                // Just off the centre, so that no sample lies on an edge that two triangles share.
                let at = [x as f64 + 0.500_13, y as f64 + 0.500_37];
                let weights = [(b, c), (c, a), (a, b)].map(|(p, q)| (side(p, q, at) / area) as f32);
                if weights.iter().all(|&weight| weight >= 0.0) {
                    self.blend(y * self.size[0] + x, &corners, weights, atlas);
                }
            }
        }
    }

    fn blend(
        &mut self,
        index: usize,
        corners: &[Vertex; 3],
        weights: [f32; 3],
        atlas: &ColorImage,
    ) {
        let mix =
            |of: &dyn Fn(&Vertex) -> f32| (0..3).map(|k| of(&corners[k]) * weights[k]).sum::<f32>();
        // Glyphs lie on the pixel grid, so the nearest texel is the right one.
        let texel = |place: f32, side: usize| ((place * side as f32) as usize).min(side - 1);
        let texel = atlas
            [(texel(mix(&|v| v.uv.x), atlas.width()), texel(mix(&|v| v.uv.y), atlas.height()))];
        let ink = [0, 1, 2, 3].map(|k| mix(&|v| v.color[k].into()) * f32::from(texel[k]) / 255.0);
        for (channel, ink_channel) in self.pixels[index].iter_mut().zip(ink) {
            *channel = ink_channel + *channel * (1.0 - ink[3] / 255.0);
        }
    }
}

/// Twice the signed area of the triangle.
fn side(from: Pos2, to: Pos2, [x, y]: [f64; 2]) -> f64 {
    let [x0, y0, x1, y1] = [from.x, from.y, to.x, to.y].map(f64::from);
    (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
}
