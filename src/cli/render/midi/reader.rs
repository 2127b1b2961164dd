//! The bytes and numbers of a MIDI file. Each error names its place.

pub struct Reader<'a> {
    /// The data from the start of the file on, so that `at` is the offset that a hex editor shows.
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Reader<'a> {
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        let taken = self.rest().get(..count).ok_or_else(|| self.cut_short())?;
        self.at += count;
        Ok(taken)
    }

    pub fn byte(&mut self) -> Result<u8, String> {
        Ok(self.take(1)?[0])
    }

    /// A big-endian number.
    pub fn number(&mut self, bytes: usize) -> Result<u32, String> {
        Ok(self.take(bytes)?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    pub fn variable_length(&mut self) -> Result<u32, String> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.number(1)?;
            value = value << 7 | byte & 0x7f;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.error_at(4, "a time or length runs over four bytes"))
    }

    /// The data of a meta or system exclusive event, which follows its length.
    pub fn counted(&mut self) -> Result<&'a [u8], String> {
        let length = self.variable_length()?;
        self.take(length as usize)
    }

    /// A message about the last `count` bytes.
    pub fn error_at(&self, count: usize, cause: &str) -> String {
        format!("byte {}: {cause}", self.at - count)
    }

    pub fn cut_short(&self) -> String {
        self.error_at(0, &format!("the data is cut short at byte {}", self.bytes.len()))
    }
}
