//! Spreads a long test over the cores, so that it does not run on alone after the others have ended.

use std::sync::atomic::{AtomicUsize, Ordering};

/// The results are in the order of the items.
pub fn in_parallel<T: Sync, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let (items, next) = (Vec::from_iter(items), AtomicUsize::new(0));
    let worker = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        places.map_while(|at| Some((at, work(items.get(at)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    results.sort_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
