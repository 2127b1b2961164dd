//! Audio files of any supported format, one packet at a time.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;

use super::chunks::{self, Container, Layout};
use super::encoding::{Encoding, check_channels};
use super::formats::{self, cut_off, damaged, not_audio, refusal};
use super::source::Source;
use super::tags;

const RATES: std::ops::RangeInclusive<u32> = 1_000..=768_000;
/// The frames in a packet of MP3.
const MP3_FRAMES: u64 = 1152;
/// Every AAC stream starts with at least this many frames of encoder delay. They hold pre-echo, which
/// would pass for the start of the note.
const AAC_DELAY: u32 = 1024;

enum Packets {
    /// Blocks of PCM or ADPCM, and the bytes of them that are still to be read.
    Blocks { source: Source, encoding: Encoding, unread: Range<u64> },
    /// `has_signature` is false for MP3 and raw AAC. Other data can pass for a few frames of those.
    Demuxed { reader: Box<dyn FormatReader>, track: u32, has_signature: bool },
}

pub struct Decoder {
    packets: Packets,
    codec: Box<dyn AudioDecoder>,
    /// The frames that the file has or says it has, if that is known.
    pub frames: Option<u64>,
    decoded: u64,
    /// The frames at the start that are encoder delay, where the codec does not drop them itself.
    delay: u64,
    /// Packets that could not be decoded.
    undecodable: u64,
    pub rate: u32,
    pub channels: usize,
    /// The frames in each cycle, if the file is marked as a wavetable.
    pub cycle_frames: Option<u64>,
    has_wrong_length: bool,
    has_gaps: bool,
    is_cut_off: bool,
    has_ended: bool,
}

impl Decoder {
    /// The format is told by the content, whatever the extension.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut source = Source::open(path)?;
        if source.length_up_to(1)? == 0 {
            return Err(io::Error::other("the file is empty"));
        }
        let start = tags::content_start(&mut source)?;
        let head = source.read(start, 64)?;
        if let Some(name) = formats::unreadable_format(&head) {
            return Err(refusal(name));
        }
        let Some(container) = Container::of(&head) else {
            let end = tags::content_end(&mut source)?;
            return Self::demuxed(source, start..end);
        };
        let layout = chunks::parse(&mut source, container, start)?;
        let Layout { cycle_frames, has_wrong_length, is_cut_off, .. } = layout;
        let decoder = match (layout.encoding, container) {
            (Some(encoding), _) => Self::blocks(source, encoding, &layout)?,
            (None, Container::Caf) => {
                let end = tags::content_end(&mut source)?;
                // FFmpeg counts the padding of the last packet among the frames.
                Self { frames: None, ..Self::demuxed(source, start..end)? }
            }
            (None, _) => Self::demuxed(source, layout.audio)?,
        };
        Ok(Self { cycle_frames, has_wrong_length, is_cut_off, ..decoder })
    }

    fn blocks(source: Source, encoding: Encoding, layout: &Layout) -> io::Result<Self> {
        let unread = layout.audio.clone();
        let frames = (unread.end != u64::MAX).then(|| {
            let stored = encoding.frames_in(unread.end - unread.start);
            // ADPCM pads its last block, and the `fact` chunk has the true count.
            let last_block = stored.saturating_sub(encoding.block_frames - 1)..=stored;
            layout.fact_frames.filter(|fact| last_block.contains(fact)).unwrap_or(stored)
        });
        Self::new(Packets::Blocks { source, encoding, unread }, encoding.decoder()?, frames)
    }

    fn demuxed(mut source: Source, bytes: Range<u64>) -> io::Result<Self> {
        let head = source.read(bytes.start, 8)?;
        let has_signature = matches!(head.get(..4), Some(b"fLaC" | b"OggS" | b"caff"))
            || head.get(4..) == Some(b"ftyp");
        let starts_as_audio = has_signature || head.first() == Some(&0xff);
        // If it can seek, Symphonia guesses the length of an MP3 without a Xing header from its first
        // frames, and drops the audio beyond that guess.
        let stream = source.into_stream(bytes, has_signature);
        let reader = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(|error| if has_signature { describe(error) } else { not_audio() })?;
        let no_audio = || io::Error::other("it has no audio track in a format that can be read");
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_audio)?;
        let params = track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(no_audio)?;
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(params, &Default::default())
            .map_err(|error| match formats::unreadable_codec(params.codec) {
                _ if !starts_as_audio => not_audio(),
                Some(name) => refusal(name),
                None => describe(error),
            })?;
        let delay = if params.codec == CODEC_ID_AAC { track.delay.unwrap_or(AAC_DELAY) } else { 0 };
        let (track, frames) = (track.id, track.num_frames);
        let decoder = Self::new(Packets::Demuxed { reader, track, has_signature }, codec, frames)?;
        Ok(Self { delay: delay.into(), ..decoder })
    }

    fn new(
        packets: Packets,
        codec: Box<dyn AudioDecoder>,
        frames: Option<u64>,
    ) -> io::Result<Self> {
        // MP4 may state another rate or channel count than its codec's own header, which is right.
        let params = codec.codec_params();
        let channels = params.channels.as_ref().map_or(0, |channels| channels.count());
        check_channels(channels as u64)?;
        Ok(Self {
            rate: params.sample_rate.unwrap_or(0),
            packets,
            codec,
            frames,
            decoded: 0,
            delay: 0,
            undecodable: 0,
            channels,
            cycle_frames: None,
            has_wrong_length: false,
            has_gaps: false,
            is_cut_off: false,
            has_ended: false,
        })
    }

    /// A single cycle may have any rate, so this is checked only for notes.
    pub fn check_rate(&self) -> io::Result<()> {
        if RATES.contains(&self.rate) {
            return Ok(());
        }
        Err(io::Error::other(format!("its sample rate, {} Hz, is outside 1 to 768 kHz", self.rate)))
    }

    /// Whether decoding has reached a place where the file stops short of its audio's end.
    pub fn has_reached_cut(&self) -> bool {
        self.is_cut_off && self.has_ended
    }

    /// The faults that have been found so far, and what was done about each.
    pub fn warnings(&self) -> Vec<&'static str> {
        let is_only_untidy = self.has_wrong_length && !self.is_cut_off;
        let faults = [
            (is_only_untidy, "a length in its header is wrong; the audio that is there is used"),
            (self.is_cut_off, "it is cut off, or lacks some of its audio; what is there is used"),
            (self.has_gaps, "parts of its audio cannot be decoded; they are left out"),
        ];
        faults.into_iter().filter_map(|(is_found, text)| is_found.then_some(text)).collect()
    }

    /// Appends interleaved samples until there are at least `frames`. False if the audio ends first.
    pub fn fill(&mut self, samples: &mut Vec<f32>, frames: usize) -> io::Result<bool> {
        let mut packet_samples: Vec<f32> = Vec::new();
        while samples.len() < frames * self.channels {
            let Some((packet, most_frames)) = self.next_packet()? else {
                return self.finish().map(|()| false);
            };
            match self.codec.decode(&packet) {
                Ok(audio) if audio.num_planes() == self.channels => {
                    let frames = (audio.frames() as u64).min(most_frames);
                    audio.copy_to_vec_interleaved(&mut packet_samples);
                    packet_samples.truncate(frames as usize * self.channels);
                    let delayed = self.delay.saturating_sub(self.decoded).min(frames);
                    packet_samples.drain(..delayed as usize * self.channels);
                    self.decoded += frames;
                }
                Ok(_) | Err(Error::DecodeError(_) | Error::IoError(_) | Error::Unsupported(_)) => {
                    self.undecodable += 1;
                    // An MP3 that was cut from a longer one starts with frames that lack their data.
                    self.has_gaps |= self.decoded > 0;
                    continue;
                }
                Err(error) => return Err(describe(error)),
            }
            // Far above any real level, and low enough that sums of squares stay finite.
            if !packet_samples.iter().all(|sample| sample.abs() < 1e12) {
                return Err(damaged("some samples are not finite numbers"));
            }
            samples.extend(&packet_samples);
        }
        Ok(true)
    }

    /// The next packet, and the most frames of it that are audio and not padding.
    fn next_packet(&mut self) -> io::Result<Option<(Packet, u64)>> {
        while !self.has_ended {
            match &mut self.packets {
                Packets::Blocks { source, encoding, unread } => {
                    let count = encoding.packet_bytes().min(unread.end - unread.start);
                    let bytes = source.read(unread.start, count)?;
                    unread.start += bytes.len() as u64;
                    let left = self.frames.map_or(u64::MAX, |all| all.saturating_sub(self.decoded));
                    let frames = encoding.frames_in(bytes.len() as u64).min(left);
                    return Ok((frames > 0).then(|| (encoding.packet(bytes), frames)));
                }
                Packets::Demuxed { reader, track, has_signature } => match reader.next_packet() {
                    Ok(Some(packet)) if packet.track_id != *track => {}
                    Ok(Some(packet)) => return Ok(Some((packet, u64::MAX))),
                    // A reset begins the next of several chained Ogg streams.
                    Ok(None) | Err(Error::ResetRequired) => break,
                    Err(Error::IoError(cause)) if cause.kind() != ErrorKind::UnexpectedEof => {
                        return Err(cause);
                    }
                    Err(_) => {
                        self.is_cut_off |= *has_signature;
                        break;
                    }
                },
            }
        }
        Ok(None)
    }

    /// Judges the file once its packets have run out.
    fn finish(&mut self) -> io::Result<()> {
        self.has_ended = true;
        let may_be_other_data =
            matches!(self.packets, Packets::Demuxed { has_signature: false, .. });
        if may_be_other_data && self.decoded <= MP3_FRAMES * self.undecodable {
            return Err(not_audio());
        } else if self.decoded == 0 && self.undecodable > 0 {
            return Err(damaged("none of its audio can be decoded"));
        }
        // Encoders differ by a packet in how they count their own delay.
        let is_short = self.frames.is_some_and(|frames| self.decoded + MP3_FRAMES < frames);
        self.is_cut_off |= is_short && !self.has_gaps;
        Ok(())
    }
}

fn describe(error: Error) -> io::Error {
    match error {
        Error::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => cut_off(),
        Error::IoError(cause) => cause,
        Error::Unsupported(what) if what.contains("moov") => io::Error::other(
            "the file is cut off, or its recording was never finished: it lacks the MP4 index",
        ),
        Error::Unsupported(what) if what.contains("probe") => not_audio(),
        Error::Unsupported(what) => {
            io::Error::other(format!("this kind of audio file cannot be read ({what})"))
        }
        Error::DecodeError(what) => damaged(what),
        other => io::Error::other(format!("the file cannot be read ({other})")),
    }
}
