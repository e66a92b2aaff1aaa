//! Hands blocks of toys to threads, and passes their counts on in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::time::Instant;

use super::Stretch;
use super::block_size::BlockSize;
use crate::Controls;
use crate::error::Result;
use crate::models::Simulation;
use crate::toys::counts::ToyCounts;

/// The toys that no thread has taken yet.
struct Queue<'a> {
    simulations: &'a [Simulation],
    /// The next ones last.
    stretches: Vec<Stretch>,
    toys: u64,
    threads: u64,
    blocks_taken: u64,
}

impl Queue<'_> {
    /// The next block, with its number.
    fn take(&mut self, sizes: &BlockSize) -> Option<(u64, Stretch)> {
        let next = self.stretches.last_mut()?;
        let pace = self.simulations[next.scenario].source.pace();
        let size = sizes.at((next.scenario, next.point), pace, self.toys.div_ceil(self.threads));
        let end = next.toys.end.min((next.toys.start + size).next_multiple_of(pace.drawn_together));
        let block = Stretch { toys: next.toys.start..end, ..next.clone() };
        self.toys -= end - next.toys.start;
        next.toys.start = end;
        self.stretches.pop_if(|rest| rest.toys.is_empty());
        self.blocks_taken += 1;
        Some((self.blocks_taken - 1, block))
    }
}

type Finished = (u64, Stretch, Result<Vec<ToyCounts>>);

fn work(
    simulations: &[Simulation],
    queue: &Mutex<Queue>,
    controls: &Controls,
    finished: &mpsc::Sender<Finished>,
) {
    let mut sizes = BlockSize::default();
    while let Some((number, block)) = queue.lock().ok().and_then(|mut queue| queue.take(&sizes)) {
        let (source, started) = (&simulations[block.scenario].source, Instant::now());
        let counts = controls.check().and_then(|()| source.run(block.point, block.toys.clone(), controls));
        let toys = block.toys.end - block.toys.start;
        sizes.learn((block.scenario, block.point), toys, started.elapsed(), source.pace());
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
    let is_parallel = simulations.iter().all(|simulation| simulation.source.pace().is_parallel);
    let threads = if is_parallel { rayon::current_num_threads() as u64 } else { 1 };
    let toys = pending.iter().map(|stretch| stretch.toys.end - stretch.toys.start).sum();
    let queue = Mutex::new(Queue { simulations, stretches: pending, toys, threads, blocks_taken: 0 });
    std::thread::scope(|scope| {
        let (sender, finished) = mpsc::channel();
        for _ in 0..threads {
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
