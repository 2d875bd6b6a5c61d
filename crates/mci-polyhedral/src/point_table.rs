//! Many points, laid out for the values of one linear function on them all.

use itertools::Itertools;
use malachite::Integer;

use crate::linear::{Vector, dot};

/// The coordinates side by side in short words, while they fit.
pub(crate) struct PointTable {
    length: usize,
    points: Vec<Vector>,
    words: Option<Vec<i16>>,
}

impl PointTable {
    /// No sum of so many products of an `i16` and an `i32` overflows.
    const LONGEST: usize = 1 << 15;

    pub(crate) fn new(length: usize) -> Self {
        Self {
            length,
            points: Vec::new(),
            words: (1..=Self::LONGEST).contains(&length).then(Vec::new),
        }
    }

    pub(crate) fn push(&mut self, point: Vector) {
        let own: Option<Vec<i16>> = point.iter().map(|entry| entry.try_into().ok()).collect();
        self.words = self.words.take().zip(own).map(|(mut words, own)| {
            words.extend(own);
            words
        });
        self.points.push(point);
    }

    fn short_values(&self, function: &[Integer]) -> Option<impl Iterator<Item = i64>> {
        let function: Vec<i32> =
            function.iter().map(|entry| entry.try_into().ok()).collect::<Option<_>>()?;
        let value = move |point: &[i16]| {
            point.iter().zip(&function).map(|(x, y)| i64::from(*x) * i64::from(*y)).sum()
        };
        Some(self.words.as_ref()?.chunks(self.length).map(value))
    }

    /// The first point at which a function is least.
    pub(crate) fn least(&self, function: &[Integer]) -> Option<&Vector> {
        let plain = || self.points.iter().map(|point| dot(function, point)).position_min();
        self.short_values(function)
            .map_or_else(plain, Itertools::position_min)
            .map(|at| &self.points[at])
    }

    /// The numbers of the points at which a function has this value.
    pub(crate) fn positions(&self, function: &[Integer], value: &Integer) -> Vec<usize> {
        match self.short_values(function).zip(i64::try_from(value).ok()) {
            Some((values, wanted)) => values.positions(|own| own == wanted).collect(),
            None => self.points.iter().positions(|point| dot(function, point) == *value).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::vector;

    #[test]
    fn words_give_what_integers_give() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (point_bits, function_bits) in
            [0, 14, 15, 40].into_iter().cartesian_product([0, 30, 31, 40])
        {
            let mut random = |bits: u32| vector((0..3).map(|_| rng.i64(-2..3) << bits));
            let (points, function, mut table) = (
                (0..30).map(|_| random(point_bits)).collect_vec(),
                random(function_bits),
                PointTable::new(3),
            );
            points.iter().for_each(|point| table.push(point.clone()));
            let values = points.iter().map(|point| dot(&function, point)).collect_vec();
            assert_eq!(table.least(&function), values.iter().position_min().map(|at| &points[at]));
            assert_eq!(
                table.positions(&function, &values[0]),
                values.iter().positions(|value| *value == values[0]).collect_vec()
            );
        }
    }
}
