//! The decoder on files that are built byte by byte, compared sample for sample.

use std::f32::consts::TAU;

use super::decoder::Decoder;
use super::*;

const FRAMES: usize = 5000;
const FLAC: &[u8] = include_bytes!("../../../tests/files/matching/note.flac");

fn tone() -> Vec<i16> {
    (0..FRAMES).map(|n| (12_000.0 * (TAU * n as f32 / 97.0).cos()) as i16).collect()
}

fn encoded<const N: usize>(bytes: impl Fn(i16) -> [u8; N]) -> Vec<u8> {
    tone().into_iter().flat_map(bytes).collect()
}

/// A little-endian chunk that declares `length`, with no pad byte.
fn claiming(id: &[u8; 4], length: usize, body: &[u8]) -> Vec<u8> {
    [id, &(length as u32).to_le_bytes(), body].concat()
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [claiming(id, body.len(), body), vec![0; body.len() % 2]].concat()
}

fn fmt(tag: u16, block_bytes: u16, bits: u16, extra: &[u8]) -> Vec<u8> {
    let fields = [tag, 1, 44_100, 0, 0, 0, block_bytes, bits].map(u16::to_le_bytes).concat();
    chunk(b"fmt ", &[&fields, extra].concat())
}

fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// A 16-bit WAV with these lengths, and `tail` after its audio.
fn wav_claiming(riff: usize, data: usize, tail: &[u8]) -> Vec<u8> {
    let data = claiming(b"data", data, &encoded(i16::to_le_bytes));
    claiming(b"RIFF", riff, &[b"WAVE", &fmt(1, 2, 16, &[])[..], &data, tail].concat())
}

/// An AIFF-C whose two lengths are changed by `length`.
fn aifc(compression: &[u8; 4], bits: u8, audio: &[u8], length: fn(u32) -> u32) -> Vec<u8> {
    let rate = [0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0];
    let comm = [b"COMM\0\0\0\x18\0\x01\0\0\0\0\0", &[bits][..], &rate, compression, &[0, 0]];
    let sized =
        |id: &[u8], body: Vec<u8>| [id, &length(body.len() as u32).to_be_bytes(), &body].concat();
    let sound = sized(b"SSND", [&[0, 0, 0, 2, 0, 0, 0, 0, 9, 9], audio].concat());
    sized(b"FORM", [b"AIFC", &comm.concat()[..], &sound].concat())
}

fn caf(flags: u32, sample_bytes: u32, audio: &[u8], length: i64) -> Vec<u8> {
    let fields = [flags, sample_bytes, 1, 1, 8 * sample_bytes].map(u32::to_be_bytes).concat();
    let desc = [b"desc", &32_i64.to_be_bytes()[..], &44_100_f64.to_be_bytes(), b"lpcm", &fields];
    [b"caff\0\x01\0\0", &desc.concat()[..], b"data", &length.to_be_bytes(), &[0; 4], audio].concat()
}

fn with_file<T>(bytes: &[u8], read: impl Fn(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path())
}

/// All the samples, and the warnings.
fn decode(bytes: &[u8]) -> io::Result<(Vec<f32>, Vec<&'static str>)> {
    with_file(bytes, |path| {
        let (mut decoder, mut samples) = (Decoder::open(path)?, Vec::new());
        decoder.fill(&mut samples, 1 << 20)?;
        Ok((samples, decoder.warnings()))
    })
}

#[track_caller]
fn assert_tone(name: &str, bytes: &[u8], warning: Option<&str>) {
    let (samples, warnings) = decode(bytes).unwrap_or_else(|cause| panic!("{name}: {cause}"));
    let wanted: Vec<f32> = tone().into_iter().map(|x| f32::from(x) / 32_768.0).collect();
    assert!(samples == wanted, "{name}: {} frames", samples.len());
    assert_eq!(warnings.len(), warning.iter().len(), "{name}: {warnings:?}");
    assert!(warning.is_none_or(|words| warnings[0].contains(words)), "{name}: {warnings:?}");
}

#[test]
fn unusual_but_sound_files_give_every_sample_and_no_warning() {
    let (pcm, size) = (encoded(i16::to_le_bytes), 2 * FRAMES);
    let (format, data) = (fmt(1, 2, 16, &[]), chunk(b"data", &pcm));
    let high_24 = encoded(|x| [0, x as u8, (x >> 8) as u8]);
    let high_32 = encoded(|x| (i32::from(x) << 16).to_le_bytes());
    let floats = encoded(|x| (f32::from(x) / 32_768.0).to_le_bytes());
    let extensible = [&[22, 0, 32, 0, 4, 0, 0, 0, 3][..], &[0; 15]].concat();
    let ds64 = chunk(b"ds64", &[size as u64 + 68, size as u64, 0].map(u64::to_le_bytes).concat());
    let large = [b"WAVE", &ds64[..], &format, &claiming(b"data", u32::MAX as usize, &pcm)].concat();
    let (plain, mut noise) = (wav(&[&format, &data]), fastrand::Rng::with_seed(1));
    let junk: Vec<u8> = (0..3000).map(|_| noise.u8(..)).collect();
    let files = [
        ("a 20-byte fmt", wav(&[&fmt(1, 2, 16, &[2, 0, 0, 0]), &data])),
        ("20 bits", wav(&[&fmt(1, 3, 20, &[]), &chunk(b"data", &high_24)])),
        ("24 bits in 4 bytes", wav(&[&fmt(1, 4, 24, &[]), &chunk(b"data", &high_32)])),
        ("extensible", wav(&[&fmt(0xfffe, 4, 32, &extensible), &chunk(b"data", &floats)])),
        ("fmt last", wav(&[&data, &format])),
        ("a padded chunk", wav(&[&format, &chunk(b"xyz ", b"odd"), &data])),
        ("RF64", claiming(b"RF64", u32::MAX as usize, &large)),
        ("BW64", claiming(b"BW64", u32::MAX as usize, &large)),
        ("ID3v2 first", [b"ID3\x03\0\0\0\0\0\x02\0\0", &plain[..]].concat()),
        ("ID3v1 last", [&plain[..], b"TAG", &[0; 125]].concat()),
        ("zeros last", [&plain[..], &[0; 700]].concat()),
        ("junk last", [&plain[..], &junk].concat()),
        ("AIFF-C", aifc(b"NONE", 16, &encoded(i16::to_be_bytes), |it| it)),
        ("AIFF-C, little-endian", aifc(b"sowt", 24, &high_24, |it| it)),
        ("CAF", caf(0, 2, &encoded(i16::to_be_bytes), size as i64 + 4)),
        ("CAF of no stated length", caf(3, 4, &floats, -1)),
    ];
    files.iter().for_each(|(name, bytes)| assert_tone(name, bytes, None));
}

#[test]
fn wrong_lengths_give_every_sample_and_a_warning() {
    let (size, list) = (2 * FRAMES, chunk(b"LIST", b"INFOISFT\x04\0\0\0abc\0"));
    let riff = size + 36;
    for tail in [&[][..], &list, &[b"TAG", &[b' '; 125][..]].concat()] {
        for (riff, data) in [
            (riff - 8, size),
            (riff + 1000, size),
            (0, 0),
            (36, 0),
            (riff - 8, size - 8),
            (riff + 8, size + 8),
            (riff + 44, size + 44),
            (4036, 4000),
            (0x7fff_f024, 0x7fff_f000),
            (0xffff_ffff, 0xffff_ffff),
        ] {
            let name = format!("{riff} and {data}, then {} bytes", tail.len());
            assert_tone(&name, &wav_claiming(riff, data, tail), Some("length"));
        }
    }
    assert_tone("twice", &wav_claiming(riff + size, 2 * size, &[]), Some("cut off"));
    let lengths: [fn(u32) -> u32; 4] = [|_| 0, |it| it - 8, |it| it + 8, |_| 0x7f00_0008];
    for length in lengths {
        assert_tone("AIFF", &aifc(b"twos", 16, &encoded(i16::to_be_bytes), length), Some("length"));
    }
    let (format, data) = (fmt(1, 2, 16, &[]), chunk(b"data", &encoded(i16::to_le_bytes)));
    for (name, before) in [
        ("no pad byte", claiming(b"bext", 3, b"odd")),
        ("padded to four", claiming(b"bext", 5, b"seven\0\0\0")),
        ("too long", claiming(b"LIST", 12, b"INFO")),
    ] {
        assert_tone(name, &wav(&[&format, &before, &data]), Some("length"));
    }
}

#[test]
fn tags_after_a_flac_cost_no_sample() {
    let id3v1 = [b"TAG", &[b'x'; 125][..]].concat();
    let ape = |flags: u8| {
        [b"APETAGEX\xd0\x07\0\0\x25\0\0\0\x01\0\0\0\0\0\0", &[flags][..], &[0; 8]].concat()
    };
    let ape = [ape(0xa0), b"items".to_vec(), ape(0x80)].concat();
    let lyrics = [b"LYRICSBEGINwords000016LYRICS200", &id3v1[..]].concat();
    let id3v2 = b"ID3\x04\0\0\0\0\0\x03abc".to_vec();
    let clean = decode(FLAC).unwrap();
    assert_eq!((clean.0.len(), clean.1.len()), (11_025, 0));
    for tags in [[&ape[..], &id3v1].concat(), id3v1, ape, lyrics, id3v2] {
        assert!(decode(&[FLAC, &tags].concat()).unwrap() == clean, "{}", tags.escape_ascii());
    }
}

#[test]
fn adpcm_ends_where_its_audio_does() {
    // Each block of 36 bytes starts at a quarter of full scale and holds 65 frames.
    let blocks = [&[0, 0x20][..], &[0; 34]].concat().repeat(3);
    let (format, data) = (fmt(0x11, 36, 4, &[2, 0, 65, 0]), chunk(b"data", &blocks));
    let (samples, _) = decode(&wav(&[&format, &chunk(b"fact", &[150, 0, 0, 0]), &data])).unwrap();
    assert_eq!((samples.len(), samples[130]), (150, 0.25));
    let (samples, _) = decode(&wav(&[&format, &chunk(b"data", &blocks[..80])])).unwrap();
    assert_eq!(samples.len(), 2 * 65 + 9);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let audio = encoded(i16::to_le_bytes);
    for (bytes, name) in [
        ([&[0; 28][..], b"OpusHead", &audio].concat(), "Opus"),
        ([b"wvpk", &audio[..]].concat(), "WavPack"),
        (wav(&[&fmt(0x31, 65, 0, &[]), &chunk(b"data", &audio)]), "GSM 6.10"),
        (wav(&[&fmt(0x1234, 2, 16, &[]), &chunk(b"data", &audio)]), "0x1234"),
        (aifc(b"MAC3", 8, &audio, |it| it), "MACE"),
        (aifc(b"Q\x1bM2", 8, &audio, |it| it), "Q\\x1bM2"),
    ] {
        let message = decode(&bytes).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains("cannot be read"), "{message}");
    }
}

#[test]
fn a_wavetable_gives_its_first_cycle_that_is_not_silent() {
    let sine = |harmonic: f32| (0..256).map(move |n| (TAU * harmonic * n as f32 / 256.0).sin());
    let table: Vec<u8> =
        [0.0, 1.0, 3.0].into_iter().flat_map(sine).flat_map(f32::to_le_bytes).collect();
    let (format, data) = (fmt(3, 4, 32, &[]), chunk(b"data", &table));
    let read =
        |bytes: Vec<u8>| match with_file(&bytes, |it| Recording::open(it, &Progress::default())) {
            Ok((Recording::Cycle { cycle, place }, _)) => (cycle.spectrogram(), place),
            _ => panic!("not a cycle"),
        };
    let (second, _) = read(wav(&[&format, &chunk(b"data", &table[1024..2048])]));
    let (clm, surge) = (chunk(b"clm ", b"<!>256 0"), chunk(b"srge", &[1, 0, 0, 0, 0, 1, 0, 0]));
    for chunks in [[&clm, &data], [&data, &clm], [&surge, &data]] {
        let (spectrogram, place) = read(wav(&[&format, chunks[0], chunks[1]]));
        assert_eq!((second.distance(&spectrogram), place), (0.0, (2, Some(3))));
    }
}

#[test]
fn a_mangled_header_gives_audio_or_an_error_and_no_panic() {
    let audio = &encoded(i16::to_le_bytes)[..400];
    let files = [
        wav(&[&fmt(1, 2, 16, &[]), &chunk(b"ds64", &[0xff; 24]), &claiming(b"data", !0, audio)]),
        wav(&[&fmt(0x11, 36, 4, &[]), &chunk(b"fact", &[9; 4]), &chunk(b"data", audio)]),
        wav(&[&fmt(2, 36, 4, &[]), &chunk(b"data", audio)]),
        aifc(b"ima4", 16, audio, |it| it),
        caf(0, 2, audio, 404),
    ];
    let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
    for mut bytes in files.into_iter().cycle().take(3000) {
        for _ in 0..rng.usize(1..4) {
            let values = [0, 1, 2, 0x7f, 0xff, rng.u8(..)];
            bytes[rng.usize(4..80)] = values[rng.usize(..6)];
        }
        bytes.truncate(rng.usize(..4 * bytes.len()));
        read += usize::from(decode(&bytes).is_ok_and(|(samples, _)| !samples.is_empty()));
    }
    // The mangling must be mild enough to reach the codecs, and harsh enough to reach the errors.
    assert!((300..2700).contains(&read), "{read}");
}
