//! A history's values in as few bytes as give them back exactly.
//!
//! Readings are mostly short decimals, and a saved model loads as much faster as they are shorter.

use serde::{Deserialize, Serialize};

const MOST_DECIMALS: u8 = 12;
/// Whole numbers of up to this many bytes are exact as doubles.
const MOST_BYTES: u8 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Packing {
    Doubles,
    /// A gap is 0. A value is 1 + 2 |value| 10^decimals, and 1 more if its sign is negative.
    Decimals {
        decimals: u8,
        bytes: u8,
    },
}

fn power_of_ten(decimals: u8) -> f64 {
    (0..decimals).fold(1.0, |power, _| 10.0 * power)
}

fn digits(value: f64, scale: f64) -> u64 {
    (value.abs() * scale + 0.5) as u64
}

impl Packing {
    pub fn of(values: &[f64]) -> Self {
        let (mut decimals, mut scale, mut largest) = (0, 1.0, 0.0f64);
        for value in values.iter().filter(|value| !value.is_nan()).map(|value| value.abs()) {
            while digits(value, scale) as f64 / scale != value {
                if decimals == MOST_DECIMALS {
                    return Self::Doubles;
                }
                (decimals, scale) = (decimals + 1, 10.0 * scale);
            }
            largest = largest.max(value);
        }
        let fits = |bytes: &u8| digits(largest, scale) < (1 << (8 * bytes - 1)) - 1;
        (1..=MOST_BYTES)
            .find(fits)
            .map_or(Self::Doubles, |bytes| Self::Decimals { decimals, bytes })
    }

    /// The bytes of a value.
    pub fn width(self) -> usize {
        match self {
            Self::Doubles => 8,
            Self::Decimals { bytes, .. } => bytes.clamp(1, MOST_BYTES).into(),
        }
    }

    pub fn pack(self, values: &[f64]) -> Vec<u8> {
        let Self::Decimals { decimals, .. } = self else {
            return values.iter().flat_map(|value| value.to_le_bytes()).collect();
        };
        let scale = power_of_ten(decimals);
        let code = |&value: &f64| match value.is_nan() {
            true => 0,
            false => 1 + 2 * digits(value, scale) + u64::from(value.is_sign_negative()),
        };
        let bytes = |code: u64| code.to_le_bytes().into_iter().take(self.width());
        values.iter().map(code).flat_map(bytes).collect()
    }

    pub fn unpack(self, packed: &[u8], values: &mut [f64]) {
        let code = |bytes: &[u8]| bytes.iter().rfold(0, |code, &byte| code << 8 | u64::from(byte));
        let pairs = values.iter_mut().zip(packed.chunks_exact(self.width()).map(code));
        let Self::Decimals { decimals, .. } = self else {
            return pairs.for_each(|(value, code)| *value = f64::from_bits(code));
        };
        let scale = power_of_ten(decimals);
        for (value, code) in pairs {
            let sign = if code % 2 == 0 { -1.0 } else { 1.0 };
            *value = code.checked_sub(1).map_or(f64::NAN, |rest| sign * (rest / 2) as f64 / scale);
        }
    }
}

#[cfg(test)]
mod tests {
    use gsp_core::stream;
    use rand::RngExt;

    use super::*;

    /// The width at which the `values` came back bit for bit.
    fn round_trip(values: &[f64]) -> usize {
        let (packing, mut again) = (Packing::of(values), vec![1.0; values.len()]);
        packing.unpack(&packing.pack(values), &mut again);
        assert!(values.iter().zip(again).all(|(a, b)| a.to_bits() == b.to_bits()), "{values:?}");
        packing.width()
    }

    #[test]
    fn values_come_back_exactly() {
        assert_eq!(round_trip(&[0.0, -0.0, f64::NAN, -126.0]), 1);
        assert_eq!(round_trip(&[-127.0]), 2);
        assert_eq!(round_trip(&[9.2, -310.07, 12.0]), 2);
        for odd in [0.1 + 0.2, 1e-30, 1e300, 1e15] {
            assert_eq!(round_trip(&[1.5, odd]), 8);
        }
        let mut random = stream(1, &["packing"]);
        for _ in 0..2000 {
            let decimal = |_| {
                let digits: i64 = random.random::<i64>() >> random.random_range(14..64);
                format!("{digits}e-{}", random.random_range(0..8)).parse().unwrap()
            };
            round_trip(&[0; 3].map(decimal));
        }
    }
}
