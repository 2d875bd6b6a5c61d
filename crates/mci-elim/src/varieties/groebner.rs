//! Buchberger's algorithm modulo a prime, for the small systems that a line cuts out.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use mci_polyhedral::Monitor;

use crate::modular::{Prime, Univariate};

pub(crate) const MOST_VARIABLES: usize = 15;

/// The degree, and then the negated powers from the last variable back. So the derived order is the
/// graded reverse lexicographic one, and a product is a sum.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Monomial([i32; MOST_VARIABLES + 1]);

pub(crate) type Polynomial = BTreeMap<Monomial, u64>;

impl Monomial {
    /// Variable 0 is the least.
    pub(crate) fn new(powers: impl IntoIterator<Item = (usize, i32)>) -> Self {
        let mut entries = [0; MOST_VARIABLES + 1];
        powers.into_iter().for_each(|(variable, power)| {
            (entries[0], entries[variable + 1]) =
                (entries[0] + power, entries[variable + 1] - power)
        });
        Self(entries)
    }

    fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }

    fn over(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] - other.0[k]))
    }

    fn divides(self, other: Self) -> bool {
        (1..=MOST_VARIABLES).fold(true, |all, k| all & (self.0[k] >= other.0[k]))
    }

    fn lcm(self, other: Self) -> Self {
        Self::new((0..MOST_VARIABLES).map(|k| (k, -self.0[k + 1].min(other.0[k + 1]))))
    }
}

/// A monic polynomial.
struct Generator {
    leading: Monomial,
    rest: Vec<(Monomial, u64)>,
}

pub(crate) struct GroebnerBasis {
    generators: Vec<Generator>,
    prime: Prime,
    /// The terms that have been added up so far.
    work: Cell<u64>,
}

fn add_multiple<'a>(
    sum: &mut Polynomial,
    factor: u64,
    shift: Monomial,
    terms: impl IntoIterator<Item = &'a (Monomial, u64)>,
    prime: Prime,
) {
    for (monomial, value) in terms {
        let entry = sum.entry(monomial.times(shift)).or_default();
        *entry = prime.reduce(*entry + factor * value);
    }
}

impl GroebnerBasis {
    /// There is none if the monitor cancels, or it takes more work than is allowed.
    pub(crate) fn new(
        mut pending: Vec<Polynomial>,
        prime: Prime,
        most_work: u64,
        monitor: &dyn Monitor,
    ) -> Option<Self> {
        let (mut basis, mut pairs) = (
            Self { generators: Vec::new(), prime, work: Cell::new(0) },
            BTreeSet::<(Monomial, usize, usize)>::new(),
        );
        while let Some(next) =
            pending.pop().or_else(|| pairs.pop_first().map(|pair| basis.s_polynomial(pair)))
        {
            Some(()).filter(|()| !monitor.is_cancelled() && basis.work() <= most_work)?;
            let mut terms = basis.normal_form(next).into_iter();
            let Some((leading, scale)) =
                terms.next().and_then(|(leading, value)| Some((leading, prime.inverse(value)?)))
            else {
                continue;
            };
            // The criteria of Gebauer and Möller drop the pairs that others make redundant.
            let lcms = basis
                .generators
                .iter()
                .map(|generator| generator.leading.lcm(leading))
                .collect_vec();
            pairs.retain(|&(lcm, i, j)| !leading.divides(lcm) || lcms[i] == lcm || lcms[j] == lcm);
            let is_coprime = |i: usize| lcms[i] == basis.generators[i].leading.times(leading);
            let is_needed = |&i: &usize| {
                (0..lcms.len()).all(|j| {
                    if lcms[j] == lcms[i] {
                        j <= i && !is_coprime(j)
                    } else {
                        !lcms[j].divides(lcms[i])
                    }
                })
            };
            pairs.extend((0..lcms.len()).filter(is_needed).map(|i| (lcms[i], i, lcms.len())));
            basis.generators.push(Generator {
                leading,
                rest: terms.map(|(monomial, value)| (monomial, prime.mul(value, scale))).collect(),
            });
        }
        Some(basis)
    }

    fn s_polynomial(&self, (lcm, i, j): (Monomial, usize, usize)) -> Polynomial {
        let mut sum = Polynomial::new();
        for (generator, sign) in
            [(&self.generators[i], 1), (&self.generators[j], self.prime.neg(1))]
        {
            add_multiple(&mut sum, sign, lcm.over(generator.leading), &generator.rest, self.prime);
        }
        sum
    }

    pub(crate) fn work(&self) -> u64 {
        self.work.get()
    }

    /// The monomials that are their own normal forms, from 1 up, if there are at most so many.
    pub(crate) fn standard_monomials(
        &self,
        variables: usize,
        most: usize,
    ) -> Option<Vec<Monomial>> {
        let (mut found, mut pending) = (Vec::new(), BTreeSet::from([Monomial::default()]));
        while let Some(monomial) = pending.pop_first().filter(|_| found.len() <= most) {
            if self.generators.iter().all(|generator| !generator.leading.divides(monomial)) {
                pending.extend(
                    (0..variables).map(|variable| monomial.times(Monomial::new([(variable, 1)]))),
                );
                found.push(monomial);
            }
        }
        (found.len() <= most).then_some(found)
    }

    /// The normal form of a variable times a monomial, in the standard ones.
    pub(crate) fn product(
        &self,
        variable: usize,
        monomial: Monomial,
        standard: &[Monomial],
    ) -> Vec<(usize, u64)> {
        let terms = self.normal_form([(monomial.times(Monomial::new([(variable, 1)])), 1)].into());
        terms
            .into_iter()
            .map(|(monomial, value)| (standard.partition_point(|other| *other < monomial), value))
            .collect()
    }

    /// Its terms, the largest first.
    fn normal_form(&self, mut polynomial: Polynomial) -> Vec<(Monomial, u64)> {
        let mut terms = Vec::new();
        while let Some((monomial, value)) = polynomial.pop_last() {
            match self.generators.iter().rev().find(|generator| generator.leading.divides(monomial))
            {
                _ if value == 0 => {}
                Some(generator) => {
                    self.work.update(|work| work + generator.rest.len() as u64);
                    add_multiple(
                        &mut polynomial,
                        self.prime.neg(value),
                        monomial.over(generator.leading),
                        &generator.rest,
                        self.prime,
                    );
                }
                None => terms.push((monomial, value)),
            }
        }
        terms
    }

    /// The monic generator of the ideal's polynomials in variable 0 alone, if it has at most this degree.
    pub(crate) fn minimal_polynomial(
        &self,
        most: usize,
        monitor: &dyn Monitor,
    ) -> Option<Univariate> {
        let (prime, variable) = (self.prime, Monomial::new([(0, 1)]));
        self.generators
            .iter()
            .find(|generator| generator.leading.0[0] == -generator.leading.0[1])?;
        let (mut power, mut rows) = (
            self.normal_form([(Monomial::default(), 1)].into()),
            BTreeMap::<Monomial, (Vec<(Monomial, u64)>, Univariate)>::new(),
        );
        for degree in (0..=most).take_while(|_| !monitor.is_cancelled()) {
            let (mut rest, mut combination): (Polynomial, Univariate) = (
                power.iter().copied().collect(),
                (0..=degree).map(|k| u64::from(k == degree)).collect(),
            );
            loop {
                let Some((monomial, value)) = rest.pop_last() else { return Some(combination) };
                match (rows.get(&monomial), prime.inverse(value)) {
                    (_, None) => {}
                    (Some((terms, own)), _) => {
                        add_multiple(
                            &mut rest,
                            prime.neg(value),
                            Monomial::default(),
                            terms,
                            prime,
                        );
                        combination = prime.add_multiple(combination, prime.neg(value), own);
                    }
                    (None, Some(scale)) => {
                        rows.insert(
                            monomial,
                            (
                                rest.into_iter()
                                    .map(|(monomial, value)| (monomial, prime.mul(value, scale)))
                                    .collect(),
                                prime.add_multiple(Vec::new(), scale, &combination),
                            ),
                        );
                        break;
                    }
                }
            }
            power = self.normal_form(
                power
                    .into_iter()
                    .map(|(monomial, value)| (monomial.times(variable), value))
                    .collect(),
            );
        }
        None
    }
}
