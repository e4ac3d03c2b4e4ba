//! Decodes one integer or IEEE 754 number from its bytes, in either byte order.

/// The type of a stored number. Integers have their size in bytes.
#[derive(Clone, Copy)]
pub(super) enum ScalarType {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl ScalarType {
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Single => 4,
            Self::Double => 8,
        }
    }

    /// Decodes the number at the start of `bytes`, which must hold at least [`Self::size`] bytes. That size
    /// is from 1 to 8.
    pub fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        let bytes = &bytes[..self.size()];
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rfold(0, shift_in) };
        let spare = 64 - 8 * bytes.len();
        match self {
            Self::Signed(_) => ((bits << spare).cast_signed() >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Single => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }
}
