//! Audio files of any supported format, one packet at a time.

use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::well_known::{FORMAT_ID_MP3, FORMAT_ID_OGG};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

const NOT_AUDIO: &str = "not an audio file in WAV, AIFF, FLAC, Ogg Vorbis or MP3 format";
const CUT_OFF: &str = "the file is cut off: it ends before its audio does";
const RATES: std::ops::RangeInclusive<u32> = 1_000..=768_000;
const MAX_CHANNELS: usize = 64;

pub struct Decoder {
    format: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track: u32,
    /// The frames that the file says it has, and those decoded so far.
    declared: Option<u64>,
    decoded: u64,
    /// Packets that could not be decoded.
    damaged: u32,
    pub rate: u32,
    pub channels: usize,
}

impl Decoder {
    /// The format is told by the content, whatever the extension.
    pub fn open(path: &Path) -> Result<Self, String> {
        let metadata = path.metadata().map_err(|cause| cause.to_string())?;
        if metadata.is_dir() {
            return Err("it is a folder, not an audio file".into());
        }
        if metadata.is_file() && metadata.len() == 0 {
            return Err("the file is empty".into());
        }
        let file = File::open(path).map_err(|cause| cause.to_string())?;
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(describe)?;
        let track = format.default_track(TrackType::Audio).ok_or(NOT_AUDIO)?;
        let params = track.codec_params.as_ref().and_then(|it| it.audio()).ok_or(NOT_AUDIO)?;
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(params, &Default::default())
            .map_err(describe)?;
        let channels = params.channels.as_ref().map_or(0, |channels| channels.count());
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(format!("it has {channels} channels; 1 to {MAX_CHANNELS} can be read"));
        }
        let (rate, track, declared) = (params.sample_rate.unwrap_or(0), track.id, track.num_frames);
        Ok(Self { format, codec, track, declared, decoded: 0, damaged: 0, rate, channels })
    }

    /// A single cycle may have any rate, so this is checked only for notes.
    pub fn check_rate(&self) -> Result<(), String> {
        if RATES.contains(&self.rate) {
            return Ok(());
        }
        Err(format!("its sample rate, {} Hz, is outside 1 to 768 kHz", self.rate))
    }

    /// Appends interleaved samples until there are at least `frames`. False if the audio ends first.
    pub fn fill(&mut self, samples: &mut Vec<f32>, frames: usize) -> Result<bool, String> {
        let mut packet_samples: Vec<f32> = Vec::new();
        while samples.len() < frames * self.channels {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => continue,
                Ok(Some(packet)) => packet,
                // A reset begins the next of several chained Ogg streams.
                Ok(None) | Err(Error::ResetRequired) => return self.check_end().map(|()| false),
                Err(error) if is_end_of_file(&error) && self.is_open_ended() => return Ok(false),
                Err(error) => return Err(describe(error)),
            };
            match self.codec.decode(&packet) {
                Ok(audio) if audio.num_planes() == self.channels => {
                    audio.copy_to_vec_interleaved(&mut packet_samples);
                    self.decoded += audio.frames() as u64;
                }
                // An MP3 that was cut from a longer one starts with frames that lack their data.
                Ok(_) | Err(Error::DecodeError(_) | Error::IoError(_)) => {
                    self.damaged += 1;
                    continue;
                }
                Err(error) => return Err(describe(error)),
            }
            // Far above any real level, and low enough that sums of squares stay finite.
            if !packet_samples.iter().all(|sample| sample.abs() < 1e12) {
                return Err("the file is damaged: some samples are not finite numbers".into());
            }
            samples.extend(&packet_samples);
        }
        Ok(true)
    }

    /// A file that was written to a pipe does not know its length. Ogg marks its last page instead.
    fn is_open_ended(&self) -> bool {
        self.declared.is_none() && self.format.format_info().format != FORMAT_ID_OGG
    }

    fn check_end(&self) -> Result<(), String> {
        // An MP3 has no signature, so other data can pass for a few frames of one. Its length may be
        // a guess from the bit rate.
        let is_mp3 = self.format.format_info().format == FORMAT_ID_MP3;
        let expected = self.declared.unwrap_or(0) as f64 * if is_mp3 { 0.8 } else { 0.99 };
        if is_mp3 && self.decoded <= 1152 * u64::from(self.damaged) {
            Err(NOT_AUDIO.into())
        } else if self.decoded as f64 >= expected {
            Ok(())
        } else if self.damaged > 0 {
            Err("the file is damaged: parts of its audio cannot be decoded".into())
        } else {
            Err(CUT_OFF.into())
        }
    }
}

fn is_end_of_file(error: &Error) -> bool {
    matches!(error, Error::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof)
}

fn describe(error: Error) -> String {
    match error {
        _ if is_end_of_file(&error) => CUT_OFF.into(),
        Error::IoError(cause) => cause.to_string(),
        Error::Unsupported(what) if what.contains("probe") => NOT_AUDIO.into(),
        Error::Unsupported(what) => format!("this kind of audio file cannot be read ({what})"),
        Error::DecodeError(what) => format!("the file is damaged ({what})"),
        other => format!("the file cannot be read ({other})"),
    }
}
