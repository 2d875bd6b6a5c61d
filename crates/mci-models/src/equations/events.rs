//! The constants of a model at some time, after the events that the clock alone sets off.
//!
//! Such a trigger compares linear functions of the time, so it can change only at their zeros. The
//! clock goes from one of those to the next, and looks at each trigger there and just after.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::basic::traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::content::Content;
use crate::content::network::Event;
use crate::evaluation::algebra::{Auxiliary, Value, as_constant, constant, symbol, symbols};
use crate::evaluation::evaluator::Evaluator;
use crate::syntax::expression::Expr;
use crate::text::error::{Error, Result, quoted};

/// A periodic event is followed through at most so many looks at the triggers.
const MOST_LOOKS: usize = 200_000;

pub(crate) struct Moment {
    /// The constants that events have changed, with their values.
    pub(crate) changed: FxHashMap<String, Value>,
    /// How many events depend on a variable, change one, or could not be read.
    pub(crate) left_out: usize,
}

/// An event that has been set off.
struct Pending<'a> {
    event: &'a Event,
    due: Rational,
    values: Option<Vec<Value>>,
}

struct Clock<'a> {
    evaluator: Evaluator<'a>,
    changed: FxHashMap<String, Value>,
    pending: Vec<Pending<'a>>,
}

impl<'a> Clock<'a> {
    fn number(&mut self, formula: &Expr, time: &Rational) -> Result<Rational> {
        self.evaluator.set_clock(constant(time.clone().into()), &self.changed);
        let value = self.evaluator.optional(formula).and_then(|value| as_constant(&value));
        value.map(|value| value.real).ok_or_else(|| {
            Error::at(
                &formula.span,
                format!("this part of an event has no value at time {time}"),
                "check the formula",
            )
        })
    }

    fn values(&mut self, event: &Event, time: &Rational) -> Result<Vec<Value>> {
        event
            .assignments
            .iter()
            .map(|(_, formula)| Ok(constant(self.number(formula, time)?.into())))
            .collect()
    }

    /// The times at which a trigger may change, unless it depends on more than linear functions of the time.
    fn borders(&mut self, trigger: &Expr) -> Option<Vec<Rational>> {
        let time = self.evaluator.algebra.variables() - 1;
        self.evaluator.set_clock(symbol(time), &self.changed);
        let value = self.evaluator.optional(trigger)?;
        let border = |step: usize| {
            let Auxiliary::Step { argument, .. } = self.evaluator.algebra.auxiliary(step)? else {
                return None;
            };
            let Auxiliary::Abbreviation(line) = self.evaluator.algebra.auxiliary(*argument)? else {
                return None;
            };
            let (offsets, slopes): (Vec<_>, Vec<_>) =
                line.iter().partition(|term| term.powers.is_empty());
            let slope =
                slopes.into_iter().exactly_one().ok().filter(|term| term.powers == [(time, 1)])?;
            Some(
                -offsets.iter().map(|term| &term.coefficient.real).sum::<Rational>()
                    / &slope.coefficient.real,
            )
        };
        let (mut pending, mut seen, mut steps) =
            (symbols(&value).collect_vec(), FxHashSet::default(), Vec::new());
        while let Some(next) = pending.pop() {
            match self.evaluator.algebra.auxiliary(next) {
                _ if !seen.insert(next) => {}
                Some(Auxiliary::Abbreviation(condition)) => pending.extend(symbols(condition)),
                _ => steps.push(next),
            }
        }
        steps.into_iter().map(border).collect()
    }

    fn is_timed(&mut self, event: &Event, is_constant: impl Fn(&String) -> bool) -> bool {
        let mut formulas = event
            .assignments
            .iter()
            .map(|(_, value)| value)
            .chain(&event.delay)
            .chain(&event.priority);
        event.assignments.iter().all(|(name, _)| is_constant(name))
            && self.borders(&event.trigger).is_some()
            && formulas.all(|formula| {
                let time = self.evaluator.algebra.variables() - 1;
                self.evaluator.optional(formula).is_some_and(|value| {
                    self.evaluator
                        .algebra
                        .closure(symbols(&value))
                        .first()
                        .is_none_or(|first| *first >= time)
                })
            })
    }

    /// The first time after this one at which anything may happen.
    fn next(&mut self, events: &[&Event], now: &Rational) -> Option<Rational> {
        let borders =
            events.iter().flat_map(|event| self.borders(&event.trigger)).flatten().collect_vec();
        borders
            .into_iter()
            .chain(self.pending.iter().map(|pending| pending.due.clone()))
            .filter(|time| time > now)
            .min()
    }

    /// Carries out the events that are due, and returns whether there were any.
    fn fire(&mut self, now: &Rational) -> Result<bool> {
        let mut due = Vec::new();
        for pending in self.pending.extract_if(.., |pending| pending.due <= *now).collect_vec() {
            due.push((
                pending
                    .event
                    .priority
                    .as_ref()
                    .map(|priority| self.number(priority, now))
                    .transpose()?,
                pending,
            ));
        }
        due.sort_by(|x, y| y.0.cmp(&x.0));
        let mut assigned: FxHashMap<&String, (&Option<Rational>, Value)> = FxHashMap::default();
        for (priority, Pending { event, values, .. }) in &due {
            let values = values.clone().map_or_else(|| self.values(event, now), Ok)?;
            for ((name, formula), value) in event.assignments.iter().zip(values) {
                let earlier = assigned.insert(name, (priority, value.clone()));
                if earlier.is_some_and(|(rank, other)| {
                    other != value && (priority.is_none() || rank == priority)
                }) {
                    return Err(Error::at(
                        &formula.span,
                        format!("two events give {} different values at time {now}", quoted(name)),
                        "give them different priorities",
                    ));
                }
                self.changed.insert(name.clone(), value);
            }
        }
        Ok(!due.is_empty())
    }
}

/// Runs the clock from 0 to some time. The varied constants count as variables.
pub(crate) fn moment(
    content: &Content,
    all: &[Option<Event>],
    varied: &[String],
    end: &Rational,
) -> Result<Moment> {
    // The last symbol stands for the time.
    let symbols = varied.iter().cloned().chain([String::new()]).collect_vec();
    let mut evaluator = Evaluator::new(&content.definitions, &content.variables, &symbols, 0, 0);
    evaluator.algebra.allows_functions = true;
    let mut clock = Clock { evaluator, changed: FxHashMap::default(), pending: Vec::new() };
    let is_constant = |name: &String| {
        !content.variables.contains(name)
            && !varied.contains(name)
            && !content.definitions.formulas.contains_key(name)
    };
    let events =
        all.iter().flatten().filter(|event| clock.is_timed(event, is_constant)).collect_vec();

    let mut held = events.iter().map(|event| event.holds_at_first).collect_vec();
    let (mut now, mut is_just_after) = (Rational::ZERO, false);
    for _ in 0..MOST_LOOKS / events.len().max(1) {
        if now > *end || (now == *end && is_just_after) {
            return Ok(Moment { changed: clock.changed, left_out: all.len() - events.len() });
        }
        let later = clock.next(&events, &now).unwrap_or(end + Rational::ONE);
        let look = if is_just_after { (&now + later) >> 1u32 } else { now.clone() };
        for (event, held) in events.iter().zip(&mut held) {
            let holds = clock.number(&event.trigger, &look)? != 0;
            if holds && !*held {
                let delay =
                    event.delay.as_ref().map(|delay| clock.number(delay, &now)).transpose()?;
                let values =
                    event.uses_trigger_time.then(|| clock.values(event, &now)).transpose()?;
                clock.pending.push(Pending {
                    event,
                    due: &now + delay.unwrap_or_default(),
                    values,
                });
            } else if !holds && !event.is_persistent {
                clock.pending.retain(|pending| !std::ptr::eq(pending.event, *event));
            }
            *held = holds;
        }
        if !clock.fire(&now)? {
            if is_just_after {
                now = clock.next(&events, &now).unwrap_or(end + Rational::ONE);
            }
            is_just_after = !is_just_after;
        }
    }
    Err(Error::new(
        format!("the events fire too often before time {end}"),
        "choose an earlier time",
    )
    .suggesting("at_time", "0"))
}
