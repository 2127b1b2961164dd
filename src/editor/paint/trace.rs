//! Reduces sampled curves to few screen points, because a frame's cost is mostly its vertices.

use egui::{Pos2, Rangef, pos2};

/// How far a line may stray from its values, in points.
const TOLERANCE: f32 = 0.15;

/// Spreads `values` evenly over `span`. Where they are denser than the screen, each column keeps
/// its extremes, so that a fast ring shows as a band and not as a false slow wave.
pub fn plot(values: &[f32], span: Rangef, y_of: impl Fn(f32) -> f32) -> Vec<Pos2> {
    let step = span.span() / (values.len().max(2) - 1) as f32;
    let point = |index: usize| pos2(span.min + step * index as f32, y_of(values[index]));
    let stride = (1.5 / step) as usize;
    if stride <= 2 {
        return simplify((0..values.len()).map(point), TOLERANCE);
    }
    let mut indices = vec![0];
    for start in (0..values.len()).step_by(stride) {
        let (mut low, mut high) = (start, start);
        for index in start..values.len().min(start + stride) {
            low = if values[index] < values[low] { index } else { low };
            high = if values[index] > values[high] { index } else { high };
        }
        indices.extend([low.min(high), low.max(high)]);
    }
    indices.push(values.len() - 1);
    indices.dedup();
    simplify(indices.into_iter().map(point), TOLERANCE)
}

/// Simplifies a left-to-right polyline, keeping it within `tolerance` vertically of every point.
pub fn simplify(points: impl IntoIterator<Item = Pos2>, tolerance: f32) -> Vec<Pos2> {
    let mut kept: Vec<Pos2> = Vec::new();
    // The range of slopes that keeps the current segment within the tolerance of its points.
    let mut slopes = Rangef::NOTHING;
    for point in points {
        match kept[..] {
            [.., from, _] if slopes.contains((point.y - from.y) / (point.x - from.x)) => {
                kept.pop();
            }
            _ => slopes = Rangef::EVERYTHING,
        }
        let allowed = kept.last().filter(|from| from.x < point.x).map(|from| {
            let slope = |y: f32| (y - from.y) / (point.x - from.x);
            Rangef::new(slope(point.y - tolerance), slope(point.y + tolerance))
        });
        slopes = allowed.map_or(Rangef::NOTHING, |allowed| slopes.intersection(allowed));
        kept.push(point);
    }
    kept
}

/// Adds a point wherever the line crosses the height `base`, so that a fill can change sides there.
pub fn with_crossings(points: &[Pos2], base: f32) -> impl Iterator<Item = Pos2> {
    let rest = points.array_windows().flat_map(move |&[from, to]| {
        let crosses = (from.y - base) * (to.y - base) < 0.0;
        crosses.then(|| from.lerp(to, (base - from.y) / (to.y - from.y))).into_iter().chain([to])
    });
    points.first().copied().into_iter().chain(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossing_gets_a_point_and_a_touch_does_not() {
        let [a, b, c] = [pos2(0.0, 0.0), pos2(8.0, 4.0), pos2(9.0, 1.0)];
        assert_eq!(with_crossings(&[a, b, c], 1.0).collect::<Vec<_>>(), [a, pos2(2.0, 1.0), b, c]);
    }

    #[test]
    fn a_thinned_line_has_few_points_and_passes_by_all_the_others() {
        let height = |x: u16| if x == 300 { 90.0 } else { 40.0 * (f32::from(x) / 100.0).sin() };
        let points: Vec<_> = (0..1000).map(|x| pos2(x.into(), height(x))).collect();
        let kept = simplify(points.iter().copied(), TOLERANCE);
        assert!(kept.len() < 100, "{}", kept.len());
        for point in points {
            let line = kept.windows(2).find(|line| point.x <= line[1].x).unwrap();
            let drawn = line[0].lerp(line[1], (point.x - line[0].x) / (line[1].x - line[0].x));
            assert!((drawn.y - point.y).abs() <= TOLERANCE + 1e-3, "{point:?}");
        }
    }
}
