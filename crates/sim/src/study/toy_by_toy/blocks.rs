//! Hands blocks of toys to threads, and passes their counts on in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use super::Stretch;
use crate::Controls;
use crate::error::Result;
use crate::models::Simulation;
use crate::toys::counts::ToyCounts;
use crate::toys::source::Pace;

/// One quick toy says little of the next, so a block is at most this many times the last.
const GROWTH: f64 = 4.0;

/// The toys that no thread has taken yet.
struct Queue {
    /// The next ones last.
    stretches: Vec<Stretch>,
    blocks_taken: u64,
}

impl Queue {
    /// The next block with its number, of the size that `size` gives for its stretch.
    fn take(&mut self, size: impl Fn(&Stretch) -> u64) -> Option<(u64, Stretch)> {
        let next = self.stretches.last_mut()?;
        let end = next.toys.end.min(next.toys.start + size(next));
        let block = Stretch { toys: next.toys.start..end, ..next.clone() };
        next.toys.start = end;
        self.stretches.pop_if(|rest| rest.toys.is_empty());
        self.blocks_taken += 1;
        Some((self.blocks_taken - 1, block))
    }
}

fn next_size(size: u64, took: Duration, pace: Pace) -> u64 {
    let factor = (pace.target.as_secs_f64() / took.as_secs_f64().max(1e-9)).min(GROWTH);
    ((size as f64 * factor) as u64).clamp(1, pace.largest_block)
}

type Finished = (u64, Stretch, Result<Vec<ToyCounts>>);

fn work(
    simulations: &[Simulation],
    queue: &Mutex<Queue>,
    controls: &Controls,
    finished: &mpsc::Sender<Finished>,
) {
    let (mut place, mut size) = (None, 1);
    // The first toys of a point may cost far more than the last of the one before, so each point starts small.
    let size_for =
        |next: &Stretch, place, size| if place == Some((next.scenario, next.point)) { size } else { 1 };
    while let Some((number, block)) =
        queue.lock().ok().and_then(|mut queue| queue.take(|next| size_for(next, place, size)))
    {
        let (source, started) = (&simulations[block.scenario].source, Instant::now());
        let counts = controls.check().and_then(|()| source.run(block.point, block.toys.clone(), controls));
        size = next_size(block.toys.end - block.toys.start, started.elapsed(), source.pace());
        place = Some((block.scenario, block.point));
        let failed = counts.is_err();
        if finished.send((number, block, counts)).is_err() || failed {
            return;
        }
    }
}

/// Runs `pending`, and gives each block's counts to `deliver` in order, up to the first error.
pub(super) fn run(
    simulations: &[Simulation],
    mut pending: Vec<Stretch>,
    controls: &Controls,
    deliver: &mut dyn FnMut(Stretch, Vec<ToyCounts>) -> Result<()>,
) -> Result<()> {
    pending.reverse();
    let queue = Mutex::new(Queue { stretches: pending, blocks_taken: 0 });
    let is_parallel = simulations.iter().all(|simulation| simulation.source.pace().is_parallel);
    std::thread::scope(|scope| {
        let (sender, finished) = mpsc::channel();
        for _ in 0..if is_parallel { rayon::current_num_threads() } else { 1 } {
            let (sender, queue) = (sender.clone(), &queue);
            scope.spawn(move || work(simulations, queue, controls, &sender));
        }
        drop(sender);
        // Returning closes the channel, which stops each thread after its present block.
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (number, block, counts) in finished {
            early.insert(number, (block, counts));
            while let Some((block, counts)) = early.remove(&next) {
                deliver(block, counts?)?;
                next += 1;
            }
        }
        Ok(())
    })
}
