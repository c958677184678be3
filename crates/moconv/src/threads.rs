//! The thread pool of a run.

/// This is enough for the deepest nesting that the parser accepts, in every pass and also in a debug build.
const STACK_SIZE: usize = 64 << 20;

/// Runs `work` in a new pool of `count` threads. A count of 0 means one thread for each processor.
pub(crate) fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}
