//! Raises the sample rate for a nonlinear effect, and lowers it again, in octaves.
//!
//! Each octave is an elliptic half-band filter made of two chains of all-passes (Valenzuela and
//! Constantinides, 1983). A linear-phase filter would add latency. These are flat to 20 kHz and
//! delay the audio by about four frames, the treble a little more, so an effect must mix in its dry
//! signal at the raised rate, where both have the same delay.

use super::{DENORMAL_GUARD, SILENT, Stereo};
use crate::dsp::MAX_STEPS;

/// All-pass coefficients for the two chains. The first octave has a transition band of 0.0465 of
/// the raised rate, which spans 20 to 24.1 kHz at 44.1 kHz, and rejects 104 dB.
const STEEP: [[f32; 2]; 4] = [
    [0.037_358_38, 0.139_338_7],
    [0.281_305_37, 0.436_209_95],
    [0.584_407_55, 0.717_019_1],
    [0.834_550_1, 0.944_292_1],
];
/// Higher octaves have a transition band of 0.24, and reject 113 dB.
const GENTLE: [[f32; 2]; 2] = [[0.043_646_93, 0.174_628_08], [0.399_125_65, 0.749_510_7]];
const MAX_OCTAVES: u32 = 3;

/// Left and right at one step of the raised rate.
pub type Frame = [f32; 2];

/// Both chains for both sides, as four lanes that run side by side.
#[derive(Clone, Copy)]
struct HalfBand<const N: usize> {
    coefficients: [[f32; 4]; N],
    input: [f32; 4],
    outputs: [[f32; 4]; N],
}

impl<const N: usize> HalfBand<N> {
    fn new(coefficients: [[f32; 2]; N]) -> Self {
        let coefficients = coefficients.map(|[a, b]| [a, a, b, b]);
        Self { coefficients, input: [0.0; 4], outputs: [[0.0; 4]; N] }
    }

    #[inline(always)]
    fn step(&mut self, mut input: [f32; 4]) -> [f32; 4] {
        let mut previous = std::mem::replace(&mut self.input, input);
        for (a, output) in self.coefficients.iter().zip(&mut self.outputs) {
            // y = a x + x[n-1] - a y[n-1], with the recursive term last to shorten the dependency
            // chain.
            input = std::array::from_fn(|k| (a[k] * input[k] + previous[k]) - a[k] * output[k]);
            previous = std::mem::replace(output, input);
        }
        input
    }

    fn up(&mut self, input: &[Frame], output: &mut [Frame]) {
        let mut filter = *self;
        for (&[left, right], output) in
            input.iter().zip(output.as_flattened_mut().as_chunks_mut().0)
        {
            *output = filter.step([left, right, left, right].map(|side| side + DENORMAL_GUARD));
        }
        *self = filter;
    }

    fn down(&mut self, input: &[Frame], output: &mut [Frame]) {
        let mut filter = *self;
        for (&[older, newer], output) in input.as_chunks().0.iter().zip(output) {
            let lanes = [newer[0], newer[1], older[0], older[1]];
            let [a, b, c, d] = filter.step(lanes.map(|lane| 0.5 * lane + DENORMAL_GUARD));
            *output = [a + c, b + d];
        }
        *self = filter;
    }
}

/// The filters for one direction, lowest octave first.
type Filters = (HalfBand<4>, [HalfBand<2>; MAX_OCTAVES as usize - 1]);

fn filters() -> Filters {
    (HalfBand::new(STEEP), [HalfBand::new(GENTLE); _])
}

pub struct Oversampler {
    frames: usize,
    octaves: usize,
    up: Filters,
    down: Filters,
    /// Ping-pong buffers: each octave's filter reads one and writes the other.
    buffers: [[Frame; MAX_STEPS]; 2],
}

impl Oversampler {
    /// Runs at 2, 4 or 8 times the sample rate: the least that reaches `wanted` steps per second.
    pub fn new(sample_rate: f32, frames: usize, wanted: f32) -> Self {
        let octaves = ((wanted / sample_rate).log2().ceil() as u32).clamp(1, MAX_OCTAVES) as usize;
        Self { frames, octaves, up: filters(), down: filters(), buffers: [[[0.0; 2]; _]; 2] }
    }

    /// Steps in each frame.
    pub fn factor(&self) -> usize {
        1 << self.octaves
    }

    pub fn clear(&mut self) {
        (self.up, self.down) = (filters(), filters());
    }

    /// Passes a block through `effect`, which changes it in place at the raised rate.
    pub fn run(&mut self, input: &Stereo, effect: impl FnOnce(&mut [Frame])) -> Stereo {
        let [from, to] = &mut self.buffers;
        let (mut from, mut to, mut length) = (from, to, self.frames);
        for (frame, (&left, &right)) in to.iter_mut().zip(input[0].iter().zip(&input[1])) {
            *frame = [left, right];
        }
        self.up.0.up(&to[..length], from);
        for filter in &mut self.up.1[..self.octaves - 1] {
            length *= 2;
            filter.up(&from[..length], to);
            std::mem::swap(&mut from, &mut to);
        }
        effect(&mut from[..2 * length]);
        for filter in self.down.1[..self.octaves - 1].iter_mut().rev() {
            filter.down(&from[..2 * length], to);
            std::mem::swap(&mut from, &mut to);
            length /= 2;
        }
        self.down.0.down(&from[..2 * length], to);
        let mut output = SILENT;
        for (side, output) in output.iter_mut().enumerate() {
            output.iter_mut().zip(&to[..length]).for_each(|(output, frame)| *output = frame[side]);
        }
        output
    }
}
