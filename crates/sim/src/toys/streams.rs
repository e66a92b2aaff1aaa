//! Random streams, each seeded by a hash of what it is for.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use sha2::{Digest, Sha256};

pub(crate) type Generator = Pcg64Mcg;

/// The random streams of one true experiment. Methods, levels and the rest of the grid play no part.
#[derive(Clone)]
pub(crate) struct Streams(Sha256);

impl Streams {
    /// `truth` holds every true value but mu, with `None` for one that is absent.
    pub fn new(seed: u64, measurements: u64, mu: f64, truth: &[Option<f64>]) -> Self {
        let truth = truth.iter().map(|value| value.map_or(u64::MAX, f64::to_bits));
        let words = [seed, measurements, mu.to_bits()].into_iter().chain(truth);
        Self(words.fold(Sha256::new(), |hash, word| hash.chain_update(word.to_le_bytes())))
    }

    /// The same streams for a truth that is also named by this text.
    pub fn within(self, text: &str) -> Self {
        Self(self.0.chain_update((text.len() as u64).to_le_bytes()).chain_update(text))
    }

    /// The stream of the toy with this number. The second word keeps it apart from a block's.
    pub fn of_toy(&self, toy: u64) -> Generator {
        self.named(&[toy as i64, 0])
    }

    /// PCG streams that differ only in their stream number are correlated, so each gets a full hashed seed.
    pub fn named(&self, name: &[i64]) -> Generator {
        let digest =
            name.iter().fold(self.0.clone(), |hash, word| hash.chain_update(word.to_le_bytes())).finalize();
        Generator::from_seed(std::array::from_fn(|byte| digest[byte]))
    }
}
