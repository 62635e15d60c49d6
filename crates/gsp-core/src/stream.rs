//! Random streams that depend on a seed and a purpose, and on nothing else.

use rand::SeedableRng;

/// The random generator of the whole workspace.
pub type Stream = rand_chacha::ChaCha8Rng;

/// The stream keyed by `seed` and by what it is for. Drawing from one never moves another.
///
/// ```
/// use gsp_core::stream;
///
/// assert_eq!(stream(1, &["trial", "7"]), stream(1, &["trial", "7"]));
/// assert_ne!(stream(1, &["trial", "7"]), stream(1, &["trial7"]));
/// ```
pub fn stream(seed: u64, purpose: &[&str]) -> Stream {
    let mut key = blake3::Hasher::new();
    key.update(&seed.to_le_bytes());
    for part in purpose {
        key.update(&(part.len() as u64).to_le_bytes());
        key.update(part.as_bytes());
    }
    Stream::from_seed(key.finalize().into())
}
