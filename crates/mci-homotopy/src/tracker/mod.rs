//! The tracker: it carries cells along a route through height space.
//!
//! Counts, subdivisions, the vertex oracle and the search for real roots all use this one. From the
//! top down: `pool` spreads subtrees over threads, `walk` searches one, `ratio` finds a cell's next
//! wall, `crossing` takes it across, and `rows` and `int` do the arithmetic.

mod arrival;
mod cell;
mod crossing;
mod filter;
mod int;
mod lanes;
mod pool;
mod ratio;
mod route;
mod rows;
mod walk;

use malachite::Integer;

pub(crate) use arrival::Arrival;
pub(crate) use cell::Cell;
pub(crate) use int::Fit;
pub use pool::Statistics;
pub(crate) use pool::{Portion, Survey, Visit};
pub(crate) use route::{Cover, Layout, Leg, Motion, Route};
pub(crate) use walk::{Host, Signal, Task};
use walk::{Pause, Walk};

use crate::Error;

/// A route in both integer types, with the columns that it runs on.
pub(crate) struct Tracker<'a> {
    layout: &'a Layout,
    wide: Route<Integer>,
    narrow: Option<Route<i64>>,
    narrow_limit: u64,
}

impl<'a> Tracker<'a> {
    /// Machine integers are given up once a row needs more than `narrow_bits` bits.
    pub(crate) fn new(layout: &'a Layout, route: Route<Integer>, narrow_bits: u32) -> Self {
        let narrow = route.narrowed().ok().filter(|_| narrow_bits > 0);
        Self { layout, wide: route, narrow, narrow_limit: 1 << narrow_bits.min(62) }
    }

    pub(crate) fn legs(&self) -> usize {
        self.wide.legs.len()
    }

    pub(crate) fn worker(&self) -> Worker<'_> {
        let narrow =
            self.narrow.as_ref().map(|route| Walk::new(self.layout, route, self.narrow_limit));
        Worker { tracker: self, narrow, wide: None, widenings: 0 }
    }
}

/// One thread's memory for walking.
pub(crate) struct Worker<'a> {
    tracker: &'a Tracker<'a>,
    narrow: Option<Walk<'a, i64>>,
    wide: Option<Walk<'a, Integer>>,
    widenings: u64,
}

impl Worker<'_> {
    pub(crate) fn widenings(&self) -> u64 {
        self.widenings
    }

    /// Walks a whole subtree: in machine integers, and in big ones wherever those overflow.
    pub(crate) fn walk(&mut self, task: &Task, host: &mut dyn Host) -> Result<(), Error> {
        let mut start = Some(task);
        loop {
            let pause = match &mut self.narrow {
                Some(narrow) => narrow.run(start.take(), host),
                None => start.take().map_or(Pause::Finished, |task| Pause::Overflow(task.clone())),
            };
            let Pause::Overflow(subtree) = pause else { return outcome(&pause) };
            self.widenings += 1;
            let wide = self.wide.get_or_insert_with(|| {
                Walk::new(self.tracker.layout, &self.tracker.wide, u64::MAX)
            });
            outcome(&wide.run(Some(&subtree), host))?;
        }
    }
}

fn outcome(pause: &Pause) -> Result<(), Error> {
    match pause {
        Pause::Finished => Ok(()),
        Pause::Stopped => Err(Error::Cancelled),
        Pause::NoCell | Pause::Overflow(_) => Err(Error::NotAMatroid),
    }
}
