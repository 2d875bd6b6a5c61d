//! Spreads the subtrees of one walk over rayon's threads.
//!
//! The calling thread starts alone. Whenever a worker sees an idle thread, it hands over its oldest
//! waiting subtree, which tends to be its largest. Memory stays at one branch for each thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use mci_polyhedral::{Monitor, Progress};

use super::{Arrival, Cell, Fit, Host, Signal, Task, Tracker, Worker};
use crate::Error;

/// Steps between two looks at the monitor and at the other threads.
const POLL_INTERVAL: u64 = 256;

/// The work that a walk took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The cells at the end.
    pub cells: u64,
    /// The steps on the way: walls crossed, legs entered, and cells that ended.
    pub steps: u64,
    /// How often a subtree went on in a wider integer type.
    pub widenings: u64,
}

impl std::ops::AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.cells += other.cells;
        self.steps += other.steps;
        self.widenings += other.widenings;
    }
}

/// The cells that enter `leg` with a hash of `index` modulo `count`, and what grows from them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Portion {
    pub(crate) leg: usize,
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Portion {
    fn admits(&self, leg: usize, cell: &Cell) -> bool {
        // Sums do not depend on the order of the rows, and this hash is the same on every machine.
        let mix = |column: &usize| {
            let x = (*column as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (x ^ x >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 24
        };
        leg != self.leg
            || cell.basis.iter().chain(&cell.partners).map(mix).fold(0, u64::wrapping_add)
                % self.count
                == self.index
    }
}

/// What to walk, and who watches.
pub(crate) struct Survey<'a> {
    pub(crate) starts: Vec<Task>,
    pub(crate) portion: Option<Portion>,
    pub(crate) expected_steps: Option<u64>,
    pub(crate) monitor: &'a dyn Monitor,
}

pub(crate) type Visit<'a, T> = dyn Fn(&mut T, &mut dyn Arrival) -> Fit<()> + Sync + 'a;

struct Pool<'a, T> {
    tracker: &'a Tracker<'a>,
    survey: &'a Survey<'a>,
    visit: &'a Visit<'a, T>,
    next_start: AtomicUsize,
    busy: AtomicUsize,
    steps: AtomicU64,
    has_failed: AtomicBool,
    failure: Mutex<Option<Error>>,
    /// Workers at rest, each with what it has gathered.
    resting: Mutex<Vec<(Worker<'a>, T, Statistics)>>,
}

impl Tracker<'_> {
    /// Folds the cells at the end of the route into one value for each worker.
    pub(crate) fn fold<T: Default + Send>(
        &self,
        survey: &Survey,
        visit: &Visit<T>,
    ) -> Result<(Vec<T>, Statistics), Error> {
        let pool = Pool {
            tracker: self,
            survey,
            visit,
            next_start: AtomicUsize::new(0),
            busy: AtomicUsize::new(1),
            steps: AtomicU64::new(0),
            has_failed: AtomicBool::new(false),
            failure: Mutex::new(None),
            resting: Mutex::new(Vec::new()),
        };
        rayon::in_place_scope(|scope| pool.work(scope, None));
        if let Some(error) = lock(&pool.failure).take() {
            return Err(error);
        }
        let mut total = Statistics::default();
        let gathered = std::mem::take(&mut *lock(&pool.resting)).into_iter().map(
            |(worker, value, statistics)| {
                total += Statistics { widenings: worker.widenings, ..statistics };
                value
            },
        );
        Ok((gathered.collect(), total))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, T: Default + Send> Pool<'a, T> {
    fn work<'s>(&'s self, scope: &rayon::Scope<'s>, shared: Option<Task>) {
        let rested = lock(&self.resting).pop();
        let (mut worker, gathered, statistics) =
            rested.unwrap_or_else(|| (self.tracker.worker(), T::default(), Statistics::default()));
        let mut hand = Hand { pool: self, scope, gathered, statistics };
        let starts =
            std::iter::from_fn(|| self.survey.starts.get(self.next_start.fetch_add(1, Relaxed)));
        if let Err(error) =
            shared.iter().chain(starts).try_for_each(|task| worker.walk(task, &mut hand))
        {
            lock(&self.failure).get_or_insert(error);
            self.has_failed.store(true, Relaxed);
        }
        lock(&self.resting).push((worker, hand.gathered, hand.statistics));
        self.busy.fetch_sub(1, Relaxed);
    }
}

/// One worker's link to the pool.
struct Hand<'a, 's, 'r, T> {
    pool: &'s Pool<'a, T>,
    scope: &'r rayon::Scope<'s>,
    gathered: T,
    statistics: Statistics,
}

impl<T: Default + Send> Hand<'_, '_, '_, T> {
    fn recruit(&self, task: Option<Task>) {
        let pool = self.pool;
        pool.busy.fetch_add(1, Relaxed);
        self.scope.spawn(move |scope| pool.work(scope, task));
    }

    #[cold]
    fn poll(&self) -> Signal {
        let Pool { survey, steps, has_failed, busy, next_start, .. } = self.pool;
        let done = steps.fetch_add(POLL_INTERVAL, Relaxed) + POLL_INTERVAL;
        if done.is_multiple_of(64 * POLL_INTERVAL) {
            survey.monitor.report(Progress::new("steps", done, survey.expected_steps));
        }
        if survey.monitor.is_cancelled() || has_failed.load(Relaxed) {
            Signal::Stop
        } else if busy.load(Relaxed) >= rayon::current_num_threads() {
            Signal::Go
        } else if next_start.load(Relaxed) < survey.starts.len() {
            self.recruit(None);
            Signal::Go
        } else {
            Signal::Share
        }
    }
}

impl<T: Default + Send> Host for Hand<'_, '_, '_, T> {
    fn admit(&mut self, leg: usize, cell: &Cell) -> bool {
        self.pool.survey.portion.is_none_or(|portion| portion.admits(leg, cell))
    }

    fn step(&mut self, _: usize) -> Signal {
        self.statistics.steps += 1;
        if self.statistics.steps.is_multiple_of(POLL_INTERVAL) { self.poll() } else { Signal::Go }
    }

    fn receive(&mut self, task: Task) {
        self.recruit(Some(task));
    }

    fn arrive(&mut self, cell: &mut dyn Arrival) -> Fit<()> {
        (self.pool.visit)(&mut self.gathered, cell)?;
        self.statistics.cells += 1;
        Ok(())
    }
}
