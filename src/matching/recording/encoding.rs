//! How samples are stored, as told by WAV's `fmt ` chunk, AIFF's `COMM` or CAF's `desc`.

use std::io;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, well_known as codec,
};
use symphonia::core::packet::Packet;

use super::formats::{MP2, damaged, refusal};

/// The frames in a packet, unless one block holds more.
const PACKET_FRAMES: u64 = 1152;
const MAX_CHANNELS: u64 = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// The unsigned integer of `size` bytes at offset `at`, or 0 if `bytes` end before it does.
    pub fn number(self, bytes: &[u8], at: usize, size: usize) -> u64 {
        let field = bytes.get(at..at + size).unwrap_or_default().iter();
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self == Self::Big { field.fold(0, append) } else { field.rfold(0, append) }
    }
}

pub fn check_channels(channels: u64) -> io::Result<()> {
    if (1..=MAX_CHANNELS).contains(&channels) {
        return Ok(());
    }
    Err(io::Error::other(format!("it has {channels} channels; 1 to {MAX_CHANNELS} can be read")))
}

/// PCM or ADPCM, in blocks of a fixed size. A block of PCM is one frame.
#[derive(Clone, Copy)]
pub struct Encoding {
    codec: AudioCodecId,
    channels: u64,
    rate: u32,
    pub block_bytes: u64,
    pub block_frames: u64,
}

/// A codec, and the bytes in each of its samples.
type Pcm = (AudioCodecId, u64);

const A_LAW: Pcm = (codec::CODEC_ID_PCM_ALAW, 1);
const MU_LAW: Pcm = (codec::CODEC_ID_PCM_MULAW, 1);
const UNSIGNED_BYTE: Pcm = (codec::CODEC_ID_PCM_U8, 1);

/// Samples of 12 or 20 bits fill the high bits of whole bytes, so they read as 16 or 24.
fn integer(bits: u64, order: ByteOrder) -> io::Result<Pcm> {
    let codecs = match bits.div_ceil(8) {
        1 => [codec::CODEC_ID_PCM_S8; 2],
        2 => [codec::CODEC_ID_PCM_S16LE, codec::CODEC_ID_PCM_S16BE],
        3 => [codec::CODEC_ID_PCM_S24LE, codec::CODEC_ID_PCM_S24BE],
        4 => [codec::CODEC_ID_PCM_S32LE, codec::CODEC_ID_PCM_S32BE],
        _ => return Err(refusal(&format!("{bits}-bit integer PCM"))),
    };
    Ok((codecs[order as usize], bits.div_ceil(8)))
}

fn float(bits: u64, order: ByteOrder) -> io::Result<Pcm> {
    let codecs = match bits {
        32 => [codec::CODEC_ID_PCM_F32LE, codec::CODEC_ID_PCM_F32BE],
        64 => [codec::CODEC_ID_PCM_F64LE, codec::CODEC_ID_PCM_F64BE],
        _ => return Err(refusal(&format!("{bits}-bit float PCM"))),
    };
    Ok((codecs[order as usize], bits / 8))
}

impl Encoding {
    /// `None` if the data is a whole MP3 or Ogg stream.
    pub fn of_wav(fmt: &[u8], order: ByteOrder) -> io::Result<Option<Self>> {
        const EXTENSIBLE: u64 = 0xfffe;
        let word = |at| order.number(fmt, at, 2);
        let (channels, block_bytes, bits) = (word(2), word(12), word(14));
        let rate = order.number(fmt, 4, 4) as u32;
        check_channels(channels)?;
        // An ADPCM block has a header for each channel, which holds its first frames.
        let adpcm = |codec, header_bytes: u64, header_frames: u64| {
            if bits != 4 || channels > 2 {
                return Err(refusal(&format!("{bits}-bit ADPCM in {channels} channels")));
            }
            let nibbles = (2 * block_bytes / channels).checked_sub(2 * header_bytes);
            let block_frames =
                nibbles.ok_or(damaged("an ADPCM block is too short"))? + header_frames;
            Ok(Some(Self { codec, channels, rate, block_bytes, block_frames }))
        };
        // An extensible header has the format's tag at the start of a GUID.
        let pcm = match if word(0) == EXTENSIBLE { word(24) | word(26) } else { word(0) } {
            1 if (1..=8).contains(&bits) => UNSIGNED_BYTE,
            // Some writers store 20 or 24 bits in four bytes, and only the block size says so.
            1 if bits > 16 && block_bytes == 4 * channels => integer(32, order)?,
            1 => integer(bits, order)?,
            2 => return adpcm(codec::CODEC_ID_ADPCM_MS, 7, 2),
            3 => float(bits, order)?,
            6 => A_LAW,
            7 => MU_LAW,
            0x11 => return adpcm(codec::CODEC_ID_ADPCM_IMA_WAV, 4, 1),
            0x55 | 0x674f..=0x6751 | 0x676f..=0x6771 => return Ok(None),
            tag => return Err(refusal(&wav_codec_name(tag))),
        };
        Ok(Some(Self::pcm(pcm, channels, rate)))
    }

    pub fn of_aiff(comm: &[u8], is_aifc: bool) -> io::Result<Self> {
        use ByteOrder::{Big, Little};
        let (channels, bits) = (Big.number(comm, 0, 2), Big.number(comm, 6, 2));
        check_channels(channels)?;
        // The rate is an 80-bit float: a biased exponent, and a mantissa with 63 fraction bits.
        let exponent = Big.number(comm, 8, 2) as f64 - 16_383.0 - 63.0;
        let rate = (Big.number(comm, 10, 8) as f64 * exponent.exp2()) as u32;
        let compression = comm.get(18..22).filter(|_| is_aifc).unwrap_or(b"NONE");
        let pcm = match &compression.to_ascii_lowercase()[..] {
            b"none" | b"twos" => integer(bits, Big)?,
            b"sowt" => integer(bits, Little)?,
            b"in24" => integer(24, Big)?,
            b"42ni" => integer(24, Little)?,
            b"in32" => integer(32, Big)?,
            b"23ni" => integer(32, Little)?,
            b"fl32" => float(32, Big)?,
            b"fl64" => float(64, Big)?,
            b"raw " => UNSIGNED_BYTE,
            _ => return Self::of_apple_codec(compression, channels, rate),
        };
        Ok(Self::pcm(pcm, channels, rate))
    }

    /// `None` for the codecs whose packets vary in size.
    pub fn of_caf(desc: &[u8]) -> io::Result<Option<Self>> {
        let number = |at, size| ByteOrder::Big.number(desc, at, size);
        let (rate, flags) = (f64::from_bits(number(0, 8)) as u32, number(12, 4));
        let channels = number(24, 4);
        check_channels(channels)?;
        match desc.get(8..12).unwrap_or_default() {
            b"lpcm" => {
                let order = if flags & 2 == 0 { ByteOrder::Big } else { ByteOrder::Little };
                let sample = if flags & 1 == 0 { integer } else { float };
                Ok(Some(Self::pcm(sample(8 * number(16, 4) / channels, order)?, channels, rate)))
            }
            b"aac " | b"alac" | b"flac" | b".mp3" => Ok(None),
            id => Self::of_apple_codec(id, channels, rate).map(Some),
        }
    }

    /// The codecs that AIFF-C and CAF name alike.
    fn of_apple_codec(id: &[u8], channels: u64, rate: u32) -> io::Result<Self> {
        let name = match &id.to_ascii_lowercase()[..] {
            b"alaw" => return Ok(Self::pcm(A_LAW, channels, rate)),
            b"ulaw" => return Ok(Self::pcm(MU_LAW, channels, rate)),
            b"ima4" if channels <= 2 => {
                let (codec, block_bytes) = (codec::CODEC_ID_ADPCM_IMA_QT, 34 * channels);
                return Ok(Self { codec, channels, rate, block_bytes, block_frames: 64 });
            }
            b"opus" => "Opus".into(),
            b"aach" | b"aacp" => "HE-AAC".into(),
            b"mac3" | b"mac6" => "MACE".into(),
            _ => format!("codec '{}'", id.escape_ascii()),
        };
        Err(refusal(&name))
    }

    fn pcm((codec, sample_bytes): Pcm, channels: u64, rate: u32) -> Self {
        Self { codec, channels, rate, block_bytes: sample_bytes * channels, block_frames: 1 }
    }

    /// The whole frames in so many bytes. The last block of ADPCM may be short.
    pub fn frames_in(&self, bytes: u64) -> u64 {
        let missing_bytes = self.block_bytes - bytes % self.block_bytes;
        let missing_frames = (2 * missing_bytes).div_ceil(self.channels);
        (bytes / self.block_bytes).saturating_mul(self.block_frames)
            + self.block_frames.saturating_sub(missing_frames)
    }

    pub fn packet_bytes(&self) -> u64 {
        (PACKET_FRAMES / self.block_frames).max(1) * self.block_bytes
    }

    /// Makes a packet of at most [`Self::packet_bytes`], and pads its last block with zeros.
    pub fn packet(&self, mut bytes: Vec<u8>) -> Packet {
        let blocks = (bytes.len() as u64).div_ceil(self.block_bytes);
        bytes.resize((blocks * self.block_bytes) as usize, 0);
        Packet::new(0, 0.into(), (blocks * self.block_frames).into(), bytes)
    }

    pub fn decoder(&self) -> io::Result<Box<dyn AudioDecoder>> {
        let mut params = AudioCodecParameters::new();
        params
            .for_codec(self.codec)
            .with_sample_rate(self.rate)
            .with_channels(Channels::Discrete(self.channels as u16))
            .with_frames_per_block(self.block_frames)
            .with_max_frames_per_packet(PACKET_FRAMES.max(self.block_frames));
        let codecs = symphonia::default::get_codecs();
        codecs.make_audio_decoder(&params, &Default::default()).map_err(io::Error::other)
    }

    /// The RMS difference between neighbouring frames of one packet, or NaN if it cannot be decoded.
    pub fn rms_slope(&self, mut bytes: Vec<u8>) -> io::Result<f32> {
        bytes.truncate(bytes.len() - bytes.len() % self.block_bytes as usize);
        let mut samples: Vec<f32> = Vec::new();
        if let Ok(audio) = self.decoder()?.decode(&self.packet(bytes)) {
            audio.copy_to_vec_interleaved(&mut samples);
        }
        let pairs = samples.iter().skip(self.channels as usize).zip(&samples);
        let count = pairs.len() as f32;
        Ok((pairs.map(|(next, last)| (next - last).powi(2)).sum::<f32>() / count).sqrt())
    }
}

fn wav_codec_name(tag: u64) -> String {
    let name = match tag {
        0x20 => "Yamaha ADPCM",
        0x31 => "GSM 6.10",
        0x40 | 0x45 | 0x64 => "G.721 or G.726 ADPCM",
        0x50 => MP2,
        0x65 | 0x28f => "G.722 ADPCM",
        0xff | 0x1610 => "AAC",
        0x160..=0x163 => "WMA",
        0x2000 => "AC-3",
        0x2001 => "DTS",
        _ => return format!("codec {tag:#06x} in a WAV file"),
    };
    format!("{name} in a WAV file")
}
