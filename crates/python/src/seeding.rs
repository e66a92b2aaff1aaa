//! The state in which `numpy.random.default_rng(seed)` starts.
//!
//! Making a generator takes ten times as long as setting the state of one, and longer than many a toy. The
//! constants are those of O'Neill's `seed_seq` and PCG64, whose streams numpy promises to keep.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

const PCG_MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;

/// Hashes words with a multiplier that moves on at each.
fn hasher(mut multiplier: u32, step: u32) -> impl FnMut(u32) -> u32 {
    move |word| {
        let before = multiplier;
        multiplier = multiplier.wrapping_mul(step);
        let hashed = (word ^ before).wrapping_mul(multiplier);
        hashed ^ (hashed >> 16)
    }
}

fn entropy_pool(seed: u64) -> [u32; 4] {
    let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut pool = [seed as u32, (seed >> 32) as u32, 0, 0].map(&mut hash);
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let mixed =
                pool[to].wrapping_mul(0xca01_f9dd).wrapping_sub(hash(pool[from]).wrapping_mul(0x4973_f715));
            pool[to] = mixed ^ (mixed >> 16);
        }
    }
    pool
}

/// For each seed, PCG64's state and then its increment, in little-endian order.
#[pyfunction]
pub(crate) fn generator_states(py: Python<'_>, seeds: Vec<u64>) -> Vec<Bound<'_, PyBytes>> {
    let state_of = |seed: u64| {
        let (pool, mut hash) = (entropy_pool(seed), hasher(0x8b51_f9dd, 0x58f3_8ded));
        let mut draw = || {
            let words = pool.map(&mut hash).map(u128::from);
            words[1] << 96 | words[0] << 64 | words[3] << 32 | words[2]
        };
        let (start, increment) = (draw(), draw() << 1 | 1);
        (start.wrapping_add(increment).wrapping_mul(PCG_MULTIPLIER).wrapping_add(increment), increment)
    };
    let record = |(state, increment): (u128, u128)| {
        PyBytes::new(py, [state.to_le_bytes(), increment.to_le_bytes()].as_flattened())
    };
    seeds.into_iter().map(state_of).map(record).collect()
}
